using LineController.Core.Control;
using LineController.Core.Model;

namespace LineController.Core.Live;

/// <summary>Why a machine is or is not loading, in a sentence for a supervisor.</summary>
internal static class Explanation
{
    public static string Of(LiveLine line, int machine)
    {
        var operations = line.Layout.JobsOf[machine].Select(job => job.Operation).ToList();
        if (operations.Count == 0)
            return "No route uses it.";

        var plc = line.State.Plcs[machine];
        var activity = MachineStates.ActivityOf(line, machine);
        if (activity == MachineActivity.Unknown)
            return plc.HeardAt is null ? "It has not reported yet." : "Its state is not known, so it counts as down.";
        if (plc.Said != ReportedState.Down && StallText.Of(line, machine) is { } stall)
            return $"Stalled for {Duration((line.State.Worked - plc.Watch.MovedAt) / 1e6)}. {stall}";
        if (plc.IsBypassed)
            return line.PassesUnseen(machine)
                ? "Bypassed: parts go past it."
                : "Bypassed: its station works without it.";
        if (plc.Presumed is not null)
            return plc.Watch.HasButton
                ? "A manual bench, known from its button."
                : "A manual bench, known from its neighbours.";
        if (activity == MachineActivity.Setup)
            return "Changing over.";
        if (line.IsInMaintenance(machine))
            return $"Planned maintenance, for {Duration((line.State.Now - plc.DownSince!.Value) / 1e6)} so far.";
        if (activity == MachineActivity.Down)
        {
            var downMicroseconds = line.State.Now - (plc.DownSince ?? line.State.Now);
            var reason = plc.Reason is null ? "" : $": {plc.Reason}";
            return $"Down for {Duration(downMicroseconds / 1e6)}{reason}.";
        }
        if (line.Controller is not { } controller)
            return "Waiting for every machine to report.";

        return activity switch
        {
            MachineActivity.Blocked => WhyBlocked(line, operations),
            MachineActivity.Starved => WhyStarved(line, MachineStates.LackingInput(controller, machine)),
            MachineActivity.Held => WhyHeld(line, controller.Plant, machine, operations),
            _ => HowWorking(controller, operations),
        };
    }

    private static string WhyBlocked(LiveLine line, List<Operation> operations)
    {
        var next = operations.Find(operation => operation.Next is not null)?.Next;
        return next is null
            ? "Blocked: its finished part has not been taken."
            : $"Blocked: there is no room in front of {StationOf(line, next)}.";
    }

    private static string WhyStarved(LiveLine line, Operation? lacking) =>
        lacking is null
            ? "Starved: it has no material."
            : $"Starved: no part has come from {StationOf(line, lacking)}.";

    private static string WhyHeld(LiveLine line, TrackedPlant plant, int machine, List<Operation> operations)
    {
        if (line.State.Held)
            return "Held: an operator has put the line on hold.";
        if (!line.IsOnShift)
            return "Held: no demand accrues between shifts.";

        var tracked = operations.ConvertAll(operation => plant.Operations[operation.Index]);
        if (tracked.Exists(operation => operation.IsPaused))
            return "Held for a moment, to check the count of a buffer against the floor.";

        var untilNextPart = tracked.Min(operation => operation.LoadAt(0)) - plant.Now;
        if (tracked.TrueForAll(operation => operation.Demand.IsMadeToOrder && !line.IsDue(operation.Operation)))
            return WhyNoOrderIsStarted(line, plant, tracked);
        if (untilNextPart > 0 && tracked.Exists(operation => operation.Staircase.StepAt(0) <= plant.Now))
            return $"Held: enough parts are on their way to the bottleneck, {plant.Settings.Bottleneck}.";
        if (double.IsPositiveInfinity(untilNextPart) && tracked.Exists(operation => operation.Demand.Rate > 0))
            return "Held: the stock that was built ahead covers this planned stop.";
        if (double.IsPositiveInfinity(untilNextPart))
            return "Held: all that is demanded has been started.";
        if (untilNextPart > 0)
        {
            var seconds = untilNextPart * line.Layout.Plant.TimeUnit.Seconds();
            return $"Held: far enough ahead. Next part in {Duration(seconds)}.";
        }

        // Demand asks for a part, so it is the policy's other limits that say no, or the dispatcher.
        if (tracked.TrueForAll(operation => operation.Allowed <= 0))
            return "Held: the limit on parts in process is reached, or no more are released.";
        if (
            plant.Machines[machine].Campaigns is not null
            && WhyNoCampaignBegins(line, plant, machine, tracked) is { } why
        )
            return why;

        return plant.Machines[machine].Campaigns is null
            ? "Held: its next part would have no room afterwards."
            : "Held: it is too soon for a changeover, or there is no room ahead.";
    }

    // Null unless it is the line's campaigns that hold the machine.
    private static string? WhyNoCampaignBegins(
        LiveLine line,
        TrackedPlant plant,
        int machine,
        List<TrackedOperation> operations
    )
    {
        var tracked = plant.Machines[machine];
        var products = line.Layout.Plant.Products;
        if (plant.Campaigns is not { } campaigns || !tracked.Campaigns!.IsRunning)
            return null;
        if (campaigns.ExpectsMore(tracked))
            return $"Held: it waits for the rest of the campaign of {products[tracked.Campaigns.Product].Id}.";

        var others = operations.Where(other =>
            other.Operation.Product != tracked.Campaigns.Product && other.Loadable > 0
        );
        if (others.MinBy(other => campaigns.DueAt(other, tracked)) is not { } next)
            return null;

        var seconds = (campaigns.DueAt(next, tracked) - plant.Now) * line.Layout.Plant.TimeUnit.Seconds();
        var product = products[next.Operation.Product].Id;
        return seconds > 0 ? $"Held: the campaign of {product} is due in {Duration(seconds)}." : null;
    }

    private static string WhyNoOrderIsStarted(LiveLine line, TrackedPlant plant, List<TrackedOperation> operations)
    {
        var unitSeconds = line.Layout.Plant.TimeUnit.Seconds();
        var withPartsLeft = operations.FindAll(operation => operation.PartsLeftToStart > 0);
        if (withPartsLeft.Count > 0)
        {
            return withPartsLeft.TrueForAll(plant.OrderTurns.HoldsBack)
                ? "Held: an earlier order goes first, to save a changeover."
                : "Held: it keeps to the pace of the slowest machine.";
        }

        var untilNextOrder = plant.Orders.NextStart - plant.Now;
        if (double.IsFinite(untilNextOrder))
            return $"Held: the next order starts in {Duration(untilNextOrder * unitSeconds)} of working time.";
        return "Held: all that is ordered has been started.";
    }

    private static string HowWorking(Controller controller, List<Operation> operations)
    {
        if (operations.TrueForAll(operation => controller.Plant.Products[operation.Product].IsMadeToOrder))
            return "Working on orders.";
        if (operations.TrueForAll(operation => operation.IsOptional))
            return "Working on the parts that stop here.";
        if (WhatIsBuiltAheadFor(controller, operations) is { } cause)
            return $"Building ahead for {cause}.";
        if (operations.TrueForAll(operation => controller.SideOf(operation.Index) != HedgingSide.Below))
            return "Working at the pace of demand.";

        var settings = controller.Plant.Settings;
        if (!settings.Policy.Rule().Tables.HasFlag(PolicyTables.HedgingPoint))
            return "Working on whatever comes.";

        var partsBehind = operations.Max(operation => PartsShort(controller.Plant.Operations[operation.Index]));
        return $"Working to catch up: {Math.Max(partsBehind, 1):0} short of its aim.";

        double PartsShort(TrackedOperation operation)
        {
            var aim = operation.Demand.AimAt(controller.Now) + settings.HedgingPoint[operation.Operation.Name];
            return aim - operation.Staircase.PlanAt(controller.Now);
        }
    }

    // Null unless the stock that is built ahead is meant to be growing.
    private static string? WhatIsBuiltAheadFor(Controller controller, List<Operation> operations)
    {
        var pieces = operations.Select(operation => controller.Plant.Products[operation.Product].Ahead);
        if (pieces.FirstOrDefault(piece => piece.Rate > 0).For is not { } coming)
            return null;

        var seconds = (coming.From - controller.Now) * controller.Plant.Layout.Plant.TimeUnit.Seconds();
        var cause = coming.StoppedStation is { } station ? $"the maintenance of {station}" : "a peak of demand";
        return $"{cause}, which begins in {Duration(seconds)} of working time";
    }

    private static string StationOf(LiveLine line, Operation operation) =>
        line.Layout.Plant.Stations[operation.Station].Id;

    private static string Duration(double seconds) =>
        seconds switch
        {
            < 90 => $"{Math.Ceiling(seconds):0} s",
            < 90 * 60 => $"{seconds / 60:0} min",
            _ => $"{seconds / 3_600:0.#} h",
        };
}
