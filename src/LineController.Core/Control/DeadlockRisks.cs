using LineController.Core.Model;

namespace LineController.Core.Control;

/// <summary>Tells the plants that need a <see cref="SafetyCheck"/> from those for which simple rules do.</summary>
internal static class DeadlockRisks
{
    /// <summary>True if a buffer is too small to reserve places in, and parts wait for more than a place.</summary>
    public static bool HasJoinsAndTooSmallBuffer(Layout layout)
    {
        var hasJoins =
            layout.Plant.Blocking == Blocking.Before
            || layout.Operations.Any(operation => operation.Inputs.Count > 1)
            || layout.Jobs.Any(job => layout.Machines[job.Machine].Batch.Max > 1);
        var contested = layout.Buffers.Where(layout.IsContested);
        return hasJoins && contested.Any(buffer => layout.PlacesToKeepIn(buffer) > buffer.Places);
    }

    /// <summary>True if a batch may never reach its minimum, even with room in every buffer.</summary>
    public static bool CanStrandBatch(TrackedPlant plant)
    {
        // Two such machines can each be bound to one product, and shut out the part that the other waits for.
        var boundByShortBatch = plant.Machines.Count(machine =>
            machine.Campaigns is not null && machine.Machine.Batch.Min > 1
        );
        return boundByShortBatch > 1
            || plant.Operations.Any(CanUseUpLimitOnShortBatches)
            || plant.Operations.Any(HandsBatchBackToItsFeeder);
    }

    // With no buffer, the next machine can be told to wait for a part of the very batch that it has yet to fill.
    private static bool HandsBatchBackToItsFeeder(TrackedOperation operation) =>
        operation.Places == 0
        && MostPartsInShortBatches(operation.Machines) > 0
        && VisitsBefore(operation, operation.Next!.Operation.Station);

    private static bool VisitsBefore(TrackedOperation operation, int station) =>
        operation.Inputs.Any(input => input.Operation.Station == station || VisitsBefore(input, station));

    private static bool CanUseUpLimitOnShortBatches(TrackedOperation operation)
    {
        var limit = operation.Cards > 0 ? operation.Cards : operation.WipCap;
        if (limit == 0)
            return false;

        var end = operation.Cards > 0 ? operation.Watches : null;
        var machinesOnRoute = new HashSet<TrackedMachine>();
        for (var step = operation; step != end; step = step.Next)
            machinesOnRoute.UnionWith(step!.Machines);
        return limit <= MostPartsInShortBatches(machinesOnRoute);
    }

    private static int MostPartsInShortBatches(IEnumerable<TrackedMachine> machines) =>
        machines.Sum(tracked => tracked.Machine.Servers * (tracked.Machine.Batch.Min - 1));
}
