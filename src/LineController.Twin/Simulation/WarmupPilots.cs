using LineController.Core.Control;
using LineController.Core.Model;
using LineController.Twin.Recursion;
using LineController.Twin.Statistics;

namespace LineController.Twin.Simulation;

/// <summary>Finds how long a plant takes to settle, from the mean of a few pilot runs.</summary>
internal static class WarmupPilots
{
    // Each pilot run is averaged over this many equal slices of the horizon.
    private const int Slices = 200;

    // A figure that never settles gets a tenth of the horizon.
    private const int SlicesIfUnsettled = Slices / 10;

    /// <summary>The warm-up. It is zero for a plant that has no steady state.</summary>
    public static double FindWarmup(
        Layout layout,
        double horizon,
        SimulationOptions options,
        RateProgram rates,
        CancellationToken cancellation
    )
    {
        var sliceLength = double.IsInfinity(horizon) ? 0 : layout.Clock.WorkedBy(horizon) / Slices;
        if (layout.FollowsSchedule || sliceLength == 0)
            return 0;

        // Pilots have negative numbers, so that the warm-up is not fitted to the runs that it is used on.
        var runs = new RunGroup(options.Seed, FirstNumber: -Simulator.Pilots, Simulator.Pilots);
        double[] times = [.. Enumerable.Range(0, Slices + 1).Select(slice => slice * sliceLength)];
        var line = SerialLine.For(layout, layout.Plant.Control);
        var pilots = line is null
            ? ParallelRuns.Times(runs.Count, options.Threads, RunEvents, cancellation)
            : RunGroups.Run(runs, options.Threads, RunRecursion, cancellation);

        // WIP and the cost can settle at different times, and the later counts.
        var slicesForWip = SlicesToSettle(pilots, slice => slice.Wip);
        var slicesForCost = SlicesToSettle(pilots, slice => slice.Cost);
        return layout.Clock.ElapsedBy(Math.Max(slicesForWip, slicesForCost) * sliceLength);

        SliceAverages[] RunEvents(int pilot)
        {
            var run = new Replication(layout, layout.Plant.Control, runs.Seed, -1 - pilot, rates);
            return AverageBySlice(run, times, cancellation);
        }

        SliceAverages[][] RunRecursion(RunGroup group)
        {
            var recursion = LineRecursion.Begin(line, group, new TimeWindow(0, times[^1]));
            return RecursionRuns.AverageBySlice(recursion, times, cancellation);
        }
    }

    private static SliceAverages[] AverageBySlice(Replication run, double[] times, CancellationToken cancellation)
    {
        var averages = new SliceAverages[Slices];
        var before = RunTotals.Of(run);
        for (var slice = 0; slice < Slices; slice++)
        {
            Simulator.Advance(run, times[slice + 1], cancellation);
            var after = RunTotals.Of(run);
            var inSlice = after.Since(before);
            averages[slice] = new SliceAverages(inSlice.Wip, inSlice.Cost(run.Layout.Plant.Costs));
            before = after;
        }
        return averages;
    }

    private static int SlicesToSettle(SliceAverages[][] pilots, Func<SliceAverages, double> figure)
    {
        var series = new double[Slices];
        for (var slice = 0; slice < Slices; slice++)
            series[slice] = pilots.Average(pilot => figure(pilot[slice]));
        return Warmup.Detect(series) ?? SlicesIfUnsettled;
    }
}
