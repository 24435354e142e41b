using LineController.Core.Model;

namespace LineController.Core.Control;

/// <summary>Which loads the floor and the policy's limits allow, in a state that the search looks at.</summary>
/// <remarks>Hedging points, failures and campaigns are left out, because time alone lifts them.</remarks>
/// <param name="reservedPlaces">By operation: the places that the <see cref="DeadlockGuard"/> keeps for it.</param>
internal sealed class LoadingRules(TrackedPlant plant, int[] reservedPlaces)
{
    private readonly Layout layout = plant.Layout;
    private readonly Job[][] jobsByMachine = [.. plant.Layout.JobsOf.Select(jobs => jobs.ToArray())];

    /// <summary>Whether a server can take a part, to begin a cycle or to fill its batch.</summary>
    public bool HasServerFor(Job job, PartCounts counts)
    {
        var machine = plant.Machines[job.Machine];
        var keepsToOneProduct = machine.Campaigns is not null && machine.BatchSize > 1;
        var started = 0;
        var filling = 0;
        foreach (var other in jobsByMachine[job.Machine])
        {
            if (keepsToOneProduct && counts.OnMachine(other) > 0 && other.Operation.Product != job.Operation.Product)
                return false;
            started += counts.Started(other);
            filling += counts.Filling(other);
        }

        // At worst, each part that is left of a batch holds a server of its own.
        return filling > 0 || started < machine.Machine.Servers;
    }

    /// <summary>Whether everything but the server is there: the parts, a card, and any room needed ahead.</summary>
    public bool CanSupply(Operation operation, PartCounts counts)
    {
        if (!HasInputs(operation, counts))
            return false;

        var tracked = plant.Operations[operation.Index];
        if (tracked.Cards > 0 && PartsWithCards(tracked, counts) >= tracked.Cards)
            return false;
        if (tracked.WipCap > 0 && PartsFrom(operation, counts) >= tracked.WipCap)
            return false;
        if (reservedPlaces[operation.Index] > 0 && !HasFreePlace(operation, counts))
            return false;
        return layout.Plant.Blocking == Blocking.After || HasRoomAtNextStation(operation, counts);
    }

    /// <summary>Whether a raw part for this first operation could fill a batch or match a component.</summary>
    public bool IsRawPartNeeded(Operation first, PartCounts counts)
    {
        var parts = PartsFrom(first, counts);
        foreach (var operation in layout.Operations)
        {
            if (operation.Product == first.Product && operation.Inputs.Count == 0)
            {
                if (PartsFrom(operation, counts) > parts)
                    return true;
            }
        }

        for (var step = first; step is not null; step = step.Next)
        {
            if (step.Jobs.Any(job => FillingOn(job.Machine, counts) > 0))
                return true;
        }
        return false;
    }

    public int FillingOn(int machine, PartCounts counts)
    {
        var parts = 0;
        foreach (var job in jobsByMachine[machine])
            parts += counts.Filling(job);
        return parts;
    }

    public static bool HasInputs(Operation operation, PartCounts counts)
    {
        for (var i = 0; i < operation.Inputs.Count; i++)
        {
            var input = operation.Inputs[i];
            if (counts.Waiting(input) == 0 && JobHandingOver(input, counts) is null)
                return false;
        }
        return true;
    }

    /// <summary>Where the buffer has no places: a job whose machine has a part to take. Otherwise null.</summary>
    public static Job? JobHandingOver(Operation operation, PartCounts counts)
    {
        if (operation.Output!.Places > 0)
            return null;

        foreach (var job in operation.Jobs)
        {
            if (counts.Started(job) > 0)
                return job;
        }
        return null;
    }

    private static int PartsWithCards(TrackedOperation holder, PartCounts counts)
    {
        var parts = 0;
        for (var step = holder; step != holder.Watches; step = step.Next!)
            parts += counts.InWorkOrWaiting(step.Operation);
        return parts;
    }

    // The parts from this operation to the end of its route.
    private static int PartsFrom(Operation operation, PartCounts counts)
    {
        var parts = 0;
        for (var step = operation; step is not null; step = step.Next)
            parts += counts.InWorkOrWaiting(step);
        return parts;
    }

    private bool HasFreePlace(Operation operation, PartCounts counts)
    {
        var free = operation.Output!.Places;
        foreach (var sharer in operation.Output.Feeders)
        {
            var taken = counts.InWorkOrWaiting(sharer);
            free -= sharer == operation ? taken : Math.Max(taken, reservedPlaces[sharer.Index]);
        }
        return free > 0;
    }

    private bool HasRoomAtNextStation(Operation operation, PartCounts counts)
    {
        if (operation.Output is not { IsLimited: true } buffer)
            return true;

        long room = buffer.Places;
        foreach (var machine in plant.Machines)
        {
            if (layout.StationOf[machine.Index] == buffer.Station)
                room += machine.Places;
        }
        foreach (var sharer in buffer.Feeders)
            room -= counts.InWorkOrWaiting(sharer) + counts.InWork(sharer.Next!);
        return room > 0;
    }
}
