using System.Runtime.CompilerServices;
using LineController.Core.Model;
using LineController.Twin.Recursion;
using LineController.Twin.Statistics;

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

    /// <summary>The averages over the recursion's window, and the flow times of the parts delivered in it.</summary>
    public static ReplicationOutcome[] Measure(LineRecursion recursion, CancellationToken cancellation)
    {
        var window = recursion.Window;
        var meters = ByLane(recursion, _ => CreateMeter(recursion, [window.From, window.Until]));
        var flowTimes = ByLane(recursion, _ => new FlowTimeHistogram());
        recursion.RunToEnd(ReadBlock, cancellation);
        return ByLane(recursion, OutcomeOf);

        void ReadBlock(int lane, ReadOnlySpan<double> entries, ReadOnlySpan<double> deliveries)
        {
            meters[lane].Add(deliveries);
            AddFlowTimes(recursion, entries, deliveries, flowTimes[lane]);
        }

        ReplicationOutcome OutcomeOf(int lane)
        {
            var readings = meters[lane].Readings;
            var afterWarmup = ProductTotals(recursion.Line.Layout, window.From, readings[0]);
            var averages = TotalsAtEnd(recursion, lane, readings[1]).Since(afterWarmup);
            return new ReplicationOutcome(averages, Completions: []) { FlowTimes = [flowTimes[lane]] };
        }
    }

    /// <summary>The totals at the end of the recursion's window, which must begin at zero.</summary>
    public static RunTotals[] Totals(LineRecursion recursion, CancellationToken cancellation)
    {
        var meters = ByLane(recursion, _ => CreateMeter(recursion, [recursion.Window.Until]));
        recursion.RunToEnd((lane, _, deliveries) => meters[lane].Add(deliveries), cancellation);
        return ByLane(recursion, lane => TotalsAtEnd(recursion, lane, meters[lane].Readings[0]));
    }

    /// <summary>By lane and then by slice: the averages between neighbouring times.</summary>
    /// <param name="times">They rise from the start of the recursion's window to its end.</param>
    public static SliceAverages[][] AverageBySlice(
        LineRecursion recursion,
        double[] times,
        CancellationToken cancellation
    )
    {
        var meters = ByLane(recursion, _ => CreateMeter(recursion, times));
        var entered = ByLane(recursion, _ => new CountSampler(times));
        var left = ByLane(recursion, _ => new CountSampler(times));
        recursion.BooksStages = false;
        recursion.RunToEnd(ReadBlock, cancellation);
        return ByLane(recursion, lane =>
            Enumerable.Range(1, times.Length - 1).Select(end => SliceOf(lane, end)).ToArray()
        );

        void ReadBlock(int lane, ReadOnlySpan<double> entries, ReadOnlySpan<double> deliveries)
        {
            meters[lane].Add(deliveries);
            entered[lane].Add(entries);
            left[lane].Add(deliveries);
        }

        SliceAverages SliceOf(int lane, int end)
        {
            var readings = meters[lane].Readings;
            var length = times[end] - times[end - 1];
            var wipAtStart = entered[lane].Counts[end - 1] - left[lane].Counts[end - 1];
            var wip = wipAtStart + (entered[lane].AreasOfNew[end] - left[lane].AreasOfNew[end]) / length;
            var stock = (readings[end].StockArea - readings[end - 1].StockArea) / length;
            var backlog = (readings[end].BacklogArea - readings[end - 1].BacklogArea) / length;
            return new SliceAverages(wip, recursion.Line.Layout.Plant.Costs.Of(wip, stock, backlog));
        }
    }

    private static T[] ByLane<T>(LineRecursion recursion, Func<int, T> create) =>
        [.. Enumerable.Range(0, recursion.Runs.Count).Select(create)];

    private static SurplusMeter CreateMeter(LineRecursion recursion, double[] times) =>
        new(recursion.Line.Layout.Demand[0], times);

    // Nobody knows when the parts that were in the line at the start entered it, so they have no flow time.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddFlowTimes(
        LineRecursion recursion,
        ReadOnlySpan<double> entries,
        ReadOnlySpan<double> deliveries,
        FlowTimeHistogram flowTimes
    )
    {
        var (from, until) = recursion.Window;
        var firstFollowed = (int)Math.Clamp(recursion.PartsAtStart - recursion.BlockStart, 0, deliveries.Length);
        for (var i = firstFollowed; i < deliveries.Length; i++)
        {
            if (deliveries[i] > from && deliveries[i] <= until)
                flowTimes.Add(deliveries[i] - entries[i]);
        }
    }

    // The product's totals count from time zero. All others count from the start of the window, and are zero here.
    private static RunTotals ProductTotals(Layout layout, double time, SurplusTotals reading) =>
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
        )
        {
            Demanded = [layout.DemandByRate[0].At(time)],
            Filled = [reading.Filled],
        };

    private static RunTotals TotalsAtEnd(LineRecursion recursion, int lane, SurplusTotals reading)
    {
        var totals = ProductTotals(recursion.Line.Layout, recursion.Window.Until, reading);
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
