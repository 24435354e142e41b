using LineController.Core.Control;
using LineController.Core.Model;
using LineController.Twin.Recursion;
using LineController.Twin.Simulation;
using LineController.Twin.Statistics;

namespace LineController.Planning.Tuning;

/// <summary>Makes the runs of one trial, and samples them over time.</summary>
internal sealed class RunSampler
{
    // Sampling at multiples of this, modulo 1, cannot fall in step with a steady line.
    private const double GoldenRatio = 0.6180339887498949;

    // The samples of all runs together. A long line gets fewer, so that all its levels stay near the last number.
    private const int FewestSamples = 1_600;
    private const int MostSamples = 16_000;
    private const int LevelSamples = 320_000;

    private readonly Layout layout;
    private readonly ControlSettings settings;
    private readonly RunGroup runs;
    private readonly TimeWindow window;
    private readonly double[] commonTimes;

    public RunSampler(Layout layout, ControlSettings settings, RunGroup runs, TimeWindow window)
    {
        this.layout = layout;
        this.settings = settings;
        this.runs = runs;
        this.window = window;
        commonTimes = SampleTimes(offset: 0);
    }

    /// <summary>Whether to sample the buffers too. On the recursion that takes longer than the run itself.</summary>
    public bool SamplesLevels { get; init; }

    /// <summary>
    /// Whether each run is sampled at times of its own. Many runs of a schedule get few samples each, and at the same
    /// times they could all miss a short peak.
    /// </summary>
    public bool StaggersRuns { get; init; }

    public CancellationToken Cancellation { get; init; }

    private int BuffersToSample => SamplesLevels ? layout.Buffers.Count : 0;

    /// <summary>How many times all the runs of a trial are sampled together.</summary>
    public static int SamplesOfTrial(Layout layout) =>
        Math.Clamp(LevelSamples / Math.Max(layout.Buffers.Count, 1), FewestSamples, MostSamples);

    /// <summary>Runs on the recursion where that applies, and otherwise on the event twin.</summary>
    public RunSamples[] Run(int threads, RateProgram? rates)
    {
        if (SerialLine.For(layout, settings) is { } line)
            return RunGroups.Run(runs, threads, group => RunRecursion(line, group), Cancellation);
        return ParallelRuns.Times(runs.Count, threads, run => RunEvents(runs.FirstNumber + run, rates), Cancellation);
    }

    internal RunSamples RunEvents(int number, RateProgram? rates)
    {
        var times = TimesOf(number);
        var run = new Replication(layout, settings, runs.Seed, number, rates);
        double[][] surplus = [.. layout.Demand.Select(_ => new double[times.Length])];
        int[][] levels = [.. Enumerable.Range(0, BuffersToSample).Select(_ => new int[times.Length])];

        run.RunUntil(window.From);
        var wipAreaAtWarmup = run.WipArea;
        for (var sample = 0; sample < times.Length; sample++)
        {
            Cancellation.ThrowIfCancellationRequested();
            run.RunUntil(times[sample]);
            for (var product = 0; product < surplus.Length; product++)
                surplus[product][sample] = run.Delivered(product) - run.Demanded(product);
            for (var buffer = 0; buffer < levels.Length; buffer++)
                levels[buffer][sample] = (int)Math.Min(run.LevelOfBuffer(buffer), int.MaxValue);
        }

        var meanWip = (run.WipArea - wipAreaAtWarmup) / (run.Now - window.From);
        return new RunSamples(surplus, levels, run.FindDeadlock() is null ? meanWip : double.PositiveInfinity, times);
    }

    private double[] TimesOf(int number) =>
        StaggersRuns ? SampleTimes(offset: (double)(number - runs.FirstNumber) / runs.Count) : commonTimes;

    /// <param name="offset">How far all are moved on, as a share of the mean time between two samples.</param>
    private double[] SampleTimes(double offset)
    {
        var times = new double[SamplesOfTrial(layout) / runs.Count];
        for (var sample = 0; sample < times.Length; sample++)
        {
            var turns = sample * GoldenRatio + offset;
            var position = sample + (turns - Math.Floor(turns));
            times[sample] = window.From + window.Length * position / times.Length;
        }
        return times;
    }

    private RunSamples[] RunRecursion(SerialLine line, RunGroup group)
    {
        var sampled = StaggersRuns ? window : new TimeWindow(window.From, commonTimes[^1]);
        var recursion = LineRecursion.Begin(line, group, sampled);
        var lanes = new LaneCounts[group.Count];
        for (var lane = 0; lane < lanes.Length; lane++)
            lanes[lane] = new LaneCounts(this, recursion, lane, TimesOf(group.FirstNumber + lane));
        recursion.BooksStages = false;
        recursion.RunToEnd((lane, _, deliveries) => lanes[lane].CountBlock(deliveries), Cancellation);

        return Array.ConvertAll(lanes, lane => lane.ToSamples(layout.Demand[0]));
    }

    /// <summary>The parts delivered in one lane, and those that entered and left each buffer, at each sample.</summary>
    private sealed class LaneCounts(RunSampler sampler, LineRecursion recursion, int lane, double[] times)
    {
        private readonly double[] block = new double[LineRecursion.BlockLength];
        private readonly CountSampler delivered = new(times);

        // By the stage that feeds the buffer.
        private readonly CountSampler[] entered = CountsByBuffer(sampler, times);
        private readonly CountSampler[] left = CountsByBuffer(sampler, times);

        public void CountBlock(ReadOnlySpan<double> deliveries)
        {
            delivered.Add(deliveries);
            for (var feeder = 0; feeder < entered.Length; feeder++)
            {
                recursion.CopyBufferEntries(feeder + 1, lane, block);
                entered[feeder].Add(block);
                recursion.CopyLoads(feeder + 1, lane, block);
                left[feeder].Add(block);
            }
        }

        public RunSamples ToSamples(CumulativeCurve demand)
        {
            var surplus = new double[times.Length];
            for (var sample = 0; sample < surplus.Length; sample++)
                surplus[sample] = delivered.Counts[sample] - demand.At(times[sample]);

            var levels = new int[entered.Length][];
            for (var feeder = 0; feeder < levels.Length; feeder++)
            {
                var buffer = recursion.Line.Stages[feeder].Operation.Output!;
                levels[buffer.Index] = [.. entered[feeder].Counts.Zip(left[feeder].Counts, Level)];
            }
            return new RunSamples([surplus], levels, recursion.WipArea(lane) / recursion.Window.Length, times);
        }

        private static int Level(long entered, long left) => (int)Math.Min(entered - left, int.MaxValue);

        private static CountSampler[] CountsByBuffer(RunSampler sampler, double[] times) =>
            [.. Enumerable.Range(0, sampler.BuffersToSample).Select(_ => new CountSampler(times))];
    }
}
