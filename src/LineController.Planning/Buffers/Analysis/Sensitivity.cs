namespace LineController.Planning.Buffers.Analysis;

/// <summary>
/// How a line's throughput would change with the size of each buffer, for about the cost of one solution and not one
/// for each buffer. It finds what a change in each buffer's two machines is worth to the whole line (the adjoint of the
/// decomposition). Another size then needs only that buffer's own two-machine line.
/// </summary>
internal sealed class Sensitivity
{
    private const int Figures = StationTimes.FigureCount;
    private const double Nudge = 1e-6;
    private const double Tolerance = 1e-7;
    private const int MostSweeps = 5_000;

    private readonly Decomposition decomposition;
    private readonly BlockResult[] results;

    // By buffer: the line's throughput for one unit more of each figure of its upstream, and then its downstream
    // machine.
    private readonly double[][] worth;

    public Sensitivity(Decomposition decomposition, double[] places)
    {
        this.decomposition = decomposition;
        Throughput = decomposition.Throughput(places);
        results = [.. places.Select((size, buffer) => decomposition.Solve(buffer, size))];
        worth = [.. places.Select(_ => new double[2 * Figures])];
        FindWorth([.. places.Select((size, buffer) => Derivatives(buffer, size))]);
        GainPerPlace = [.. places.Select((size, buffer) => WorthOf(buffer, DerivativeBySize(buffer, size)))];
    }

    public double Throughput { get; }

    /// <summary>By buffer: the throughput that it gains for each further place, at its present size.</summary>
    public double[] GainPerPlace { get; }

    private static BlockChange Change(BlockResult from, BlockResult to, double per) =>
        new(
            to.Throughput - from.Throughput,
            to.NextUpstream - from.NextUpstream,
            to.PreviousDownstream - from.PreviousDownstream,
            per
        );

    private static StationTimes[] NudgesOf(StationTimes times) =>
        [new(Nudge * times.Working, 0, 0), new(0, Nudge * times.Working, 0), new(0, 0, Nudge * times.MeanStop)];

    // A chain has whole levels, so its slope is taken across a good part of one.
    private BlockChange DerivativeBySize(int buffer, double places)
    {
        var step = 0.25 + places / 100;
        var smaller = Math.Max(places - step, 0);
        var larger = places + step;
        return Change(decomposition.Solve(buffer, smaller), decomposition.Solve(buffer, larger), larger - smaller);
    }

    private BlockChange[] Derivatives(int buffer, double places)
    {
        var before = decomposition.UpstreamOf(buffer);
        var after = decomposition.DownstreamOf(buffer);
        var byUpstream = NudgesOf(before).Select(nudge => ChangeBy(nudge, before + nudge, after));
        var byDownstream = NudgesOf(after).Select(nudge => ChangeBy(nudge, before, after + nudge));
        return [.. byUpstream, .. byDownstream];

        BlockChange ChangeBy(StationTimes nudge, StationTimes upstream, StationTimes downstream)
        {
            var nudged = decomposition.Solve(buffer, places, upstream, downstream);
            return Change(results[buffer], nudged, per: nudge.Total + nudge.MeanStop);
        }
    }

    // What a buffer's machines are worth follows from what its neighbours' are, so this sweeps as the solution does.
    private void FindWorth(BlockChange[][] derivatives)
    {
        var forward = Enumerable.Range(0, worth.Length);
        int[] thereAndBack = [.. forward, .. forward.Reverse()];
        for (var sweep = 0; sweep < MostSweeps; sweep++)
        {
            var moved = 0.0;
            foreach (var buffer in thereAndBack)
            {
                var workingWas = worth[buffer][0];
                for (var figure = 0; figure < 2 * Figures; figure++)
                    worth[buffer][figure] = WorthOf(buffer, derivatives[buffer][figure]);
                moved = Math.Max(moved, Math.Abs(worth[buffer][0] - workingWas));
            }

            // Throughput per time has the unit of throughput squared.
            if (moved < Tolerance * Throughput * Throughput)
                return;
        }
    }

    // The line's throughput is the mean of the buffers' flows.
    private double WorthOf(int buffer, BlockChange change)
    {
        var total = change.Throughput / worth.Length;
        if (buffer + 1 < worth.Length)
            total += change.NextUpstream.WeighedBy(worth[buffer + 1].AsSpan(0, Figures));
        if (buffer > 0)
            total += change.PreviousDownstream.WeighedBy(worth[buffer - 1].AsSpan(Figures));
        return total / change.Per;
    }

    /// <summary>The difference between two results of one buffer.</summary>
    /// <param name="Per">The size of the change that caused it.</param>
    private readonly record struct BlockChange(
        double Throughput,
        StationTimes NextUpstream,
        StationTimes PreviousDownstream,
        double Per
    );
}
