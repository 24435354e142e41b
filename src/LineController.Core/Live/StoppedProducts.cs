using LineController.Core.Model;

namespace LineController.Core.Live;

/// <summary>The evidence on whether one product stands still. Snapshots store it as JSON.</summary>
internal sealed record ProductWatch
{
    /// <summary>When it was last looked at, in <see cref="LiveState.Worked"/>.</summary>
    public long LookedAt { get; set; }

    /// <summary>For how long its foremost part has been due and has stood, at a machine with time for it.</summary>
    public long StoodFor { get; set; }
}

/// <summary>
/// Does for each product what <see cref="Standstill"/> does for the line. While the other products flow, no machine
/// looks stopped. So it follows the part that is furthest along, which no part of its own product can be in the way of.
/// </summary>
internal static class StoppedProducts
{
    // A product may just have missed its campaign on a machine, and the next may begin late.
    private const int CampaignsToWait = 2;

    /// <param name="isAnyNamed">An alarm names a machine already.</param>
    public static void Watch(LiveLine line, bool isAnyNamed)
    {
        if (line.Layout.Plant.Products.Count == 1)
            return;

        var patience = 2 * line.Patience.Standstill + CampaignsToWait * LongestCampaignInterval(line);
        foreach (var last in line.Layout.LastSteps)
        {
            var watch = line.State.Products[last.Product];
            var shortBatch = ShortBatchAtEndOfOrders(line, last);
            var front = shortBatch ?? Foremost(line, last);
            var machine = front.Jobs[0].Machine;
            var elapsed = line.State.Worked - watch.LookedAt;
            var isOwed = line.MayExperiment && (shortBatch is not null || (line.IsDue(front) && line.IsDue(last)));
            if (!isOwed || AwaitsItsLot(line, front) || LastMovedAt(line, front) >= watch.LookedAt)
                watch.StoodFor = 0;
            else if (!isAnyNamed && IsIdle(line, machine))
                watch.StoodFor += elapsed;

            watch.LookedAt = line.State.Worked;
            if (watch.StoodFor > patience && !isAnyNamed)
                line.State.Plcs[machine].Watch.Progress.Stall = Hindrance.Standstill;
        }
    }

    // Under a slow demand that can take much longer than an interval.
    private static bool AwaitsItsLot(LiveLine line, Operation operation)
    {
        var plant = line.Controller!.Plant;
        var tracked = line.Tracked(operation);
        return plant.Campaigns is { } campaigns
            && tracked.Machines.All(machine =>
                machine.Campaigns is not null
                && machine.Campaigns.Product != operation.Product
                && campaigns.DueAt(tracked, machine) > plant.Now
            );
    }

    // No more parts are coming to fill it, so it is this batch that holds the product up.
    private static Operation? ShortBatchAtEndOfOrders(LiveLine line, Operation last)
    {
        var front = line.Tracked(Foremost(line, last));
        if (!front.Demand.IsMadeToOrder || front.Inputs.Length > 0 || front.PartsLeftToStart > 0)
            return null;

        return line.Layout.Operations.LastOrDefault(step =>
            step.Product == last.Product && line.Tracked(step).InWork > 0
        );
    }

    // Of an assembly's components, the one that is lacking holds the product up.
    private static Operation Foremost(LiveLine line, Operation operation)
    {
        var hasPartInWork = operation.Jobs.Any(job =>
            line.CountersOf(job).InWork > 0 && line.PartsUnderWay(job.Machine) > 0
        );
        var lacking = operation.Inputs.FirstOrDefault(input => line.Tracked(input).Waiting <= 0);
        return hasPartInWork || lacking is null ? operation : Foremost(line, lacking);
    }

    private static long LastMovedAt(LiveLine line, Operation operation)
    {
        var movedAt = operation.Jobs.Max(job => line.CountersOf(job).MovedAt);
        return operation.Next is { } next ? Math.Max(movedAt, LastMovedAt(line, next)) : movedAt;
    }

    // Time in which it works on more urgent products does not count.
    private static bool IsIdle(LiveLine line, int machine)
    {
        var sinceMove = line.State.Worked - line.State.Plcs[machine].Watch.MovedAt;
        return line.IsAvailable(machine) && sinceMove > line.Patience.LongestStay(machine, withSetup: false);
    }

    private static long LongestCampaignInterval(LiveLine line)
    {
        var interval = line.Controller!.Plant.Machines.Max(machine => machine.Campaigns?.Interval ?? 0);
        return (long)Math.Min(interval * line.UnitMicroseconds, 1e15);
    }
}
