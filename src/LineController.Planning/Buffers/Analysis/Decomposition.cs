namespace LineController.Planning.Buffers.Analysis;

/// <summary>What one buffer's two-machine line makes, and what it passes on to those of its neighbours.</summary>
/// <param name="NextUpstream">The line up to and including the next station, as the next buffer sees it.</param>
/// <param name="PreviousDownstream">The line from the station before onwards, as the buffer before sees it.</param>
internal readonly record struct BlockResult(
    double Throughput,
    StationTimes NextUpstream,
    StationTimes PreviousDownstream
);

/// <summary>
/// Estimates a line's throughput by the method of Dallery, David and Xie. Each buffer is taken to lie between two
/// machines: one for all that is upstream of it, and one for all that is downstream. Sweeps along the line adjust those
/// until parts flow through every buffer at the same rate. An instance is for one thread.
/// </summary>
internal sealed class Decomposition
{
    // The sweeps end when the buffers' flows differ by less than this share of what the line loses to its buffers.
    private const double Tolerance = 1e-4;
    private const double LeastLoss = 1e-5;

    // Two equal bottlenecks with ample buffers between them settle very slowly, and to no purpose.
    private const int MostSweeps = 500;

    private readonly LineModel model;
    private readonly double topThroughput;

    // By buffer. They are kept, because a search asks next about nearly the same places.
    private readonly StationTimes[] upstream;
    private readonly StationTimes[] downstream;

    public Decomposition(LineModel model)
    {
        this.model = model;
        topThroughput = 1 / Enumerable.Range(0, model.BufferCount + 1).Max(station => model.TimesOf(station).Total);
        upstream = [.. Enumerable.Range(0, model.BufferCount).Select(model.TimesOf)];
        downstream = [.. Enumerable.Range(1, model.BufferCount).Select(model.TimesOf)];
    }

    public int BufferCount => model.BufferCount;

    public double Throughput(double[] places)
    {
        if (BufferCount == 0)
            return topThroughput;

        var flows = new double[BufferCount];
        for (var sweep = 0; sweep < MostSweeps; sweep++)
        {
            for (var buffer = 0; buffer < BufferCount - 1; buffer++)
                upstream[buffer + 1] = Solve(buffer, places[buffer]).NextUpstream;

            for (var buffer = BufferCount - 1; buffer >= 0; buffer--)
            {
                var result = Solve(buffer, places[buffer]);
                flows[buffer] = result.Throughput;
                if (buffer > 0)
                    downstream[buffer - 1] = result.PreviousDownstream;
            }

            var loss = Math.Max(topThroughput - flows[0], LeastLoss * topThroughput);
            if (sweep > 0 && flows.Max() - flows.Min() < Tolerance * loss)
                break;
        }
        return flows.Average();
    }

    /// <summary>
    /// The machines on either side of a buffer, as the last call of <see cref="Throughput"/> left them.
    /// </summary>
    public StationTimes UpstreamOf(int buffer) => upstream[buffer];

    /// <inheritdoc cref="UpstreamOf"/>
    public StationTimes DownstreamOf(int buffer) => downstream[buffer];

    /// <summary>One buffer's line, between the machines that it has at present.</summary>
    public BlockResult Solve(int buffer, double places) => Solve(buffer, places, upstream[buffer], downstream[buffer]);

    public BlockResult Solve(int buffer, double places, StationTimes before, StationTimes after)
    {
        var pair = TwoMachineLine.Solve(before, after, model.LevelsOf(buffer, places), model.FailsWhileIdle);
        var starving = new Delay(pair.Starved, pair.Throughput, pair.Throughput * after.Working, before.MeanStop);
        var blocking = new Delay(pair.Blocked, pair.Throughput, pair.Throughput * before.Working, after.MeanStop);
        return new BlockResult(
            pair.Throughput,
            NextUpstream: WithDelay(model.TimesOf(buffer + 1), starving),
            PreviousDownstream: WithDelay(model.TimesOf(buffer), blocking)
        );
    }

    // Seen from its other side, a station that waits for a slow neighbour is slower itself, and one that waits for a
    // repair is down.
    private StationTimes WithDelay(StationTimes own, Delay delay)
    {
        if (model.FailsWhileIdle)
            return WithDelayOnCalendar(own, delay);

        // With blocking before service a station can be starved and blocked at once. The two are taken as independent.
        var timePerPart = model.BlocksBeforeService ? own.Total / (1 - delay.Waiting.Total) : 1 / delay.Throughput;
        var working = own.Working + delay.Waiting.ForPace * timePerPart;
        var downForOthers = delay.Waiting.ForRepair * timePerPart;
        var stops = own.StopsPerPart + downForOthers / delay.MeanStop;
        return TimesOf(working, own.Down + downForOthers, stops, own);
    }

    // Failures by the calendar strike whether or not a station waits, so the shares of time multiply.
    private static StationTimes WithDelayOnCalendar(StationTimes own, Delay delay)
    {
        var moving = delay.WorkingShare + delay.Waiting.ForPace;
        var working = own.Working * moving / delay.WorkingShare;
        var down = (own.Down * moving + own.Total * delay.Waiting.ForRepair) / delay.WorkingShare;
        var stopRateForOthers = delay.Waiting.ForRepair / delay.MeanStop / moving;
        return TimesOf(working, down, stops: working * (own.FailureRate + stopRateForOthers), own);
    }

    private static StationTimes TimesOf(double working, double down, double stops, StationTimes own) =>
        new(working, down, MeanStop: double.IsNormal(stops) && double.IsNormal(down) ? down / stops : own.MeanStop);

    /// <summary>How one side of a buffer holds up the station on its other side.</summary>
    /// <param name="WorkingShare">The share of time for which that station's side works.</param>
    /// <param name="MeanStop">That of the side that holds it up.</param>
    private readonly record struct Delay(Waiting Waiting, double Throughput, double WorkingShare, double MeanStop);
}
