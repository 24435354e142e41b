using System.Runtime.CompilerServices;
using LineController.Core.Model;
using LineController.Twin.Recursion;

namespace LineController.Twin.Simulation;

/// <summary>Runs a <see cref="LineRecursion"/> to its end, and gives the event twin's figures for each lane.</summary>
internal static class RecursionRuns
{
    /// <summary>A plant's state, stage by stage.</summary>
    public static LineStart StartFrom(PlantState state, SerialLine line)
    {
        var stages = line.Stages.Select(stage => new StageStart
        {
            WaitingAfter = state.Waiting[stage.Operation.Index],
            HoldsPart = state.InWork[stage.Job.Index] > 0,
            IsBlocked = state.Blocked[stage.Job.Machine],
            IsDown = state.ServersUp[stage.Job.Machine] <= 0,
            IsStalled = state.Stalled.Contains(stage.Job.Machine),
        });
        return new LineStart(state.Surplus[0], [.. stages]);
    }

    /// <summary>The averages over the recursion's window.</summary>
    public static ReplicationOutcome[] Measure(LineRecursion recursion, CancellationToken cancellation)
    {
        var window = recursion.Window;
        var deliveries = SampleDeliveries(recursion, [window.From, window.Until]);
        while (recursion.RunBlock())
        {
            cancellation.ThrowIfCancellationRequested();
            BookDeliveries(recursion, deliveries);
        }

        var outcomes = new ReplicationOutcome[deliveries.Length];
        for (var lane = 0; lane < outcomes.Length; lane++)
        {
            var readings = deliveries[lane].Readings;
            var afterWarmup = LedgerTotals(recursion.Line.Layout, window.From, readings[0]);
            var averages = TotalsAtEnd(recursion, lane, readings[1]).Since(afterWarmup);
            outcomes[lane] = new ReplicationOutcome(averages, Completions: []);
        }
        return outcomes;
    }

    /// <summary>The totals at the end of the recursion's window, which must begin at zero.</summary>
    public static RunTotals[] Totals(LineRecursion recursion, CancellationToken cancellation)
    {
        var deliveries = SampleDeliveries(recursion, [recursion.Window.Until]);
        while (recursion.RunBlock())
        {
            cancellation.ThrowIfCancellationRequested();
            BookDeliveries(recursion, deliveries);
        }
        return [.. deliveries.Select((sampler, lane) => TotalsAtEnd(recursion, lane, sampler.Readings[0]))];
    }

    /// <summary>By lane and then by slice: the averages between neighbouring times.</summary>
    /// <param name="times">They rise from the start of the recursion's window to its end.</param>
    public static SliceAverages[][] AverageBySlice(
        LineRecursion recursion,
        double[] times,
        CancellationToken cancellation
    )
    {
        var deliveries = SampleDeliveries(recursion, times);
        CountSampler[] entered = [.. deliveries.Select(_ => new CountSampler(times))];
        CountSampler[] left = [.. deliveries.Select(_ => new CountSampler(times))];
        while (recursion.RunBlock())
        {
            cancellation.ThrowIfCancellationRequested();
            BookDeliveries(recursion, deliveries);
            for (var lane = 0; lane < deliveries.Length; lane++)
            {
                recursion.CountLoads(stage: 0, lane, entered[lane]);
                recursion.CountDeliveries(lane, left[lane]);
            }
        }

        var costs = recursion.Line.Layout.Plant.Costs;
        return [.. deliveries.Select((_, lane) => Slices(lane).ToArray())];

        IEnumerable<SliceAverages> Slices(int lane)
        {
            var readings = deliveries[lane].Readings;
            for (var end = 1; end < times.Length; end++)
            {
                var length = times[end] - times[end - 1];
                var wipAtStart = entered[lane].Counts[end - 1] - left[lane].Counts[end - 1];
                var wip = wipAtStart + (entered[lane].AreasOfNew[end] - left[lane].AreasOfNew[end]) / length;
                var stock = (readings[end].StockArea - readings[end - 1].StockArea) / length;
                var backlog = (readings[end].BacklogArea - readings[end - 1].BacklogArea) / length;
                yield return new SliceAverages(wip, costs.Of(wip, stock, backlog));
            }
        }
    }

    private static DeliverySampler[] SampleDeliveries(LineRecursion recursion, double[] times) =>
        [.. Enumerable.Range(0, recursion.Runs.Count).Select(_ => new DeliverySampler(recursion.Line.Layout, times))];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void BookDeliveries(LineRecursion recursion, DeliverySampler[] deliveries)
    {
        var blockEnd = recursion.BlockStart + LineRecursion.BlockLength;
        for (var part = recursion.BlockStart; part < blockEnd; part++)
        {
            for (var lane = 0; lane < deliveries.Length; lane++)
                deliveries[lane].Deliver(recursion.DeliveredAt(part, lane));
        }
    }

    // The ledger counts from time zero. All other totals count from the start of the window, and are zero here.
    private static RunTotals LedgerTotals(Layout layout, double time, LedgerReading reading) =>
        new(
            time,
            Wip: 0,
            Delivered: [reading.Delivered],
            Stock: [reading.StockArea],
            Backlog: [reading.BacklogArea],
            Served: [reading.ServedTime],
            Levels: new double[layout.Plant.Stations.Count],
            Scrapped: new double[layout.Machines.Count],
            Activities: [.. layout.Machines.Select(_ => new double[Enum.GetValues<MachineActivity>().Length])]
        );

    private static RunTotals TotalsAtEnd(LineRecursion recursion, int lane, LedgerReading reading)
    {
        var totals = LedgerTotals(recursion.Line.Layout, recursion.Window.Until, reading);
        foreach (var (index, stage) in recursion.Line.Stages.Index())
        {
            var ofStage = recursion.TotalsOf(index, lane);
            var activities = totals.Activities[stage.Job.Machine];
            activities[(int)MachineActivity.Working] = ofStage.Working;
            activities[(int)MachineActivity.Starved] = ofStage.Starved;
            activities[(int)MachineActivity.Blocked] = ofStage.Blocked;
            activities[(int)MachineActivity.Held] = ofStage.Held;
            activities[(int)MachineActivity.Down] = ofStage.Down;
            totals.Levels[stage.Operation.Station] = ofStage.BufferArea;
        }
        return totals with { Wip = recursion.WipArea(lane) };
    }
}
