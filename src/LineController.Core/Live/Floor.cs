using LineController.Core.Control;
using LineController.Core.Model;

namespace LineController.Core.Live;

/// <summary>Plain questions about a line under control, which the reconcilers and the watches share.</summary>
internal static class Floor
{
    public static TrackedOperation Tracked(this LiveLine line, Operation operation) =>
        line.Controller!.Plant.Operations[operation.Index];

    /// <summary>The parts on the machine, by the books.</summary>
    public static int InWorkOn(this LiveLine line, int machine) => line.Controller!.Plant.Machines[machine].InWork;

    /// <summary>It is reporting, and is neither down nor changing over.</summary>
    public static bool IsAvailable(this LiveLine line, int machine) =>
        line.State.Plcs[machine].Condition() is ReportedState.Up or ReportedState.Starved or ReportedState.Blocked;

    /// <summary>By the books it has a server that is up and surely has room for a part.</summary>
    public static bool IsFree(this LiveLine line, int machine)
    {
        var figures = line.Layout.Machines[machine];
        var serversUp = line.State.Plcs[machine].ServersUpOutOf(figures.Servers);
        return line.InWorkOn(machine) < serversUp * figures.Batch.Min;
    }

    /// <summary>
    /// The parts on it that have to come out by themselves: not on a server that is down, or filling.
    /// </summary>
    public static int PartsUnderWay(this LiveLine line, int machine)
    {
        var figures = line.Layout.Machines[machine];
        var serversUp = line.State.Plcs[machine].ServersUpOutOf(figures.Servers);
        var mayStand = (figures.Servers - serversUp) * figures.Batch.Max + serversUp * (figures.Batch.Min - 1);
        return Math.Max(line.InWorkOn(machine) - mayStand, 0);
    }

    /// <summary>Whether the part on the machine may have needed a setup.</summary>
    public static bool MayBeInSetup(this LiveLine line, int machine) =>
        line.State.Plcs[machine].Watch.HasChangedOver || line.Layout.Machines[machine].Places > 1;

    /// <summary>Whether the machine may need a setup before it loads this job.</summary>
    public static bool NeedsSetupFor(this LiveLine line, Job job) =>
        line.State.Plcs[job.Machine].Watch.Product != job.Operation.Product
        || line.Layout.Machines[job.Machine].Servers > 1;

    /// <summary>It is filling a batch with another product, and a setup lies between the two.</summary>
    public static bool IsBoundToOtherProduct(this LiveLine line, Job job)
    {
        var machine = line.Layout.Machines[job.Machine];
        var isFilling = machine is { Batch.Max: > 1, HasSetups: true } && line.InWorkOn(job.Machine) > 0;
        return isFilling && line.State.Plcs[job.Machine].Watch.Product is { } loaded && loaded != job.Operation.Product;
    }

    /// <summary>
    /// By the books there is a part of each kind that the operation takes. Raw parts are taken to be there.
    /// </summary>
    public static bool HasInputs(this LiveLine line, Operation operation)
    {
        foreach (var input in line.Tracked(operation).Inputs)
        {
            if (input.Waiting <= 0)
                return false;
        }
        return true;
    }

    /// <summary>
    /// The places that the books have free after the operation. Where its parts may go past the next step, it is the
    /// fewest in any buffer that they may go to. A last step has all that it needs.
    /// </summary>
    public static long FreePlacesAfter(this LiveLine line, Operation operation)
    {
        if (operation.Next is not { IsOptional: true } next)
            return line.FreePlacesInBufferAfter(operation);

        var ifTaken = next.Share > 0 ? line.FreePlacesInBufferAfter(operation) : StationBuffer.Unlimited;
        return Math.Min(ifTaken, line.FreePlacesAfter(next));
    }

    // Parts on a rack count too. The books cannot be sure which of the two a machine has taken its part from.
    private static long FreePlacesInBufferAfter(this LiveLine line, Operation operation)
    {
        if (operation.Output is not { IsLimited: true } buffer)
            return StationBuffer.Unlimited;

        // With blocking before service, a part has its place from the moment that it is loaded.
        var blocksBeforeService = line.Layout.Plant.Blocking == Blocking.Before;
        long free = buffer.Places;
        foreach (var feeder in buffer.Feeders)
        {
            var tracked = line.Tracked(feeder);
            free -= Math.Max(tracked.Waiting, 0) + (blocksBeforeService ? tracked.InWork : 0);
        }
        return free;
    }

    /// <summary>The plan asks for another part from the operation by now, whatever else holds it back.</summary>
    public static bool IsDue(this LiveLine line, Operation operation)
    {
        var tracked = line.Tracked(operation);
        var lacksRelease = tracked.Inputs.Length == 0 && tracked.PartsLeftToStart <= 0;
        if (tracked.Demand.IsMadeToOrder && line.Controller!.Plant.OrderTurns.HoldsBack(tracked))
            return false;

        return !lacksRelease && tracked.LoadAt(0) <= line.Controller!.Now;
    }

    /// <summary>When the machines of the operation had all last reported.</summary>
    public static long ReportedAt(this LiveLine line, Operation operation)
    {
        var earliest = long.MaxValue;
        for (var i = 0; i < operation.Jobs.Count; i++)
            earliest = Math.Min(earliest, line.State.Plcs[operation.Jobs[i].Machine].Watch.ReportedAt);
        return earliest;
    }

    /// <summary>The parts that the machines of the operation hold when they are full.</summary>
    public static int PlacesOn(this LiveLine line, Operation operation)
    {
        var places = 0;
        foreach (var machine in line.Tracked(operation).Machines)
            places += machine.Places;
        return places;
    }

    public static string StationIdOf(this LiveLine line, Operation operation) =>
        line.Layout.Plant.Stations[operation.Station].Id;
}
