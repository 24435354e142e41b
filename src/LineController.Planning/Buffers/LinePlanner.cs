using LineController.Core.Model;
using LineController.Planning.Buffers.Analysis;
using LineController.Twin.Statistics;

namespace LineController.Planning.Buffers;

/// <summary>
/// A serial plant that runs flat out, in each of the forms that its buffers are planned on: its decomposition, its
/// Markov chain if it has one, a sample of its times, and its twin.
/// </summary>
internal sealed class LinePlanner
{
    private readonly Lazy<FlowLine> sample;

    /// <param name="partsPerPath">Null: as many as a search can afford, and enough for thousands of failures.</param>
    public LinePlanner(Plant plant, int pathCount, int? partsPerPath, long seed, AllocationSearch search)
    {
        Search = search;
        Seed = seed;
        Twin = new LineTwin(plant, search.Threads);
        Model = new LineModel(Layout);
        PathCount = pathCount;

        var usesRecursion = BufferPlanFeatures.AllowRecursion(Layout);
        PartsPerPath = partsPerPath ?? (int)(DefaultTotalParts(usesRecursion) / pathCount);
        sample = new Lazy<FlowLine>(() => usesRecursion ? CreateSampledLine() : CreateSimulatedLine());
        if (usesRecursion && ExponentialLine.For(Layout) is { } exponential)
            Chain = new ChainLine(exponential);
    }

    public AllocationSearch Search { get; }

    public long Seed { get; }

    public LineTwin Twin { get; }

    public LineModel Model { get; }

    /// <summary>Null unless all times are exponential.</summary>
    public ChainLine? Chain { get; }

    /// <summary>The line on its sample paths, each of which starts empty.</summary>
    public FlowLine Line => sample.Value;

    public int PathCount { get; }

    public int PartsPerPath { get; }

    private Layout Layout => Twin.Layout;

    private double TopThroughput => Twin.Capacity.TopThroughput;

    /// <summary>What to ask of the sample, which starts empty and so makes less than a running line.</summary>
    public double TargetOnSample(double target)
    {
        const double MaxAllowance = 0.001;
        var partsLostToStart = 2.0 * Layout.Machines.Count;
        return target * (1 - Math.Min(partsLostToStart / PartsPerPath, MaxAllowance));
    }

    public AnalyticPlanner CreateAnalyticPlanner(AllocationSpace space) => new(Model, space, () => Search.IsStopped);

    /// <summary>
    /// The twin, on runs that suit a line with about these places and that no sample or confirmation has.
    /// </summary>
    /// <param name="expected">Roughly what it makes.</param>
    public SimulatedLine CreateSteeringLine(int[] places, double expected, double effort = 1) =>
        new(Twin, Twin.PlanRuns(places, expected, effort, ~Seed));

    /// <summary>
    /// Corrects the decomposition's proportions on the sample, which has the plant's own distributions and features. On
    /// a long line a search also fits itself to the sample's luck, so the twin has to agree that it gained.
    /// </summary>
    public int[] Polish(int[] places, double budget, AllocationSpace space, SimulatedLine twin)
    {
        const double Reach = 0.25;
        const int MostRounds = 6;

        // A round takes two probes. All of them may take a fifth of the time limit on two cores, as far as is foreseen.
        var affordableRounds = Search.TimeLimit.TotalSeconds / 5 / Line.SecondsPerProbe;
        var rounds = (int)Math.Min(affordableRounds, MostRounds);
        if (rounds == 0 || Search.IsStopped)
            return places;

        var climber = new GradientClimber(Line, space, TopThroughput, () => Search.IsStopped);
        var polished = climber.Climb(places, budget, Reach, rounds);
        if (polished.SequenceEqual(places))
            return places;

        var gain = Estimate.PairedDifference(twin.ByRun(polished), twin.ByRun(places));
        return gain.Mean > gain.HalfWidth / 2 ? polished : places;
    }

    /// <summary>The parts of all paths together, if the user gives no number.</summary>
    private double DefaultTotalParts(bool usesRecursion)
    {
        // The effort of a probe grows with parts × machines², and memory with parts × machines.
        const double EffortByRecursion = 1e7;
        const double EffortByTwin = 5e6;
        const double MaxCells = 1e7;
        const double MinAffordableParts = 4e4;
        const double MaxAffordableParts = 4e5;
        const int FailuresPerMachine = 2_000;

        var machineCount = Layout.Machines.Count;
        var effort = usesRecursion ? EffortByRecursion : EffortByTwin;
        var affordable = Math.Clamp(effort / machineCount / machineCount, MinAffordableParts, MaxAffordableParts);
        var neededForFailures = FailuresPerMachine * Layout.Machines.Max(PartsPerFailure);
        return Math.Min(Math.Max(affordable, neededForFailures), MaxCells / machineCount);
    }

    private double PartsPerFailure(Machine machine)
    {
        if (machine.Failures is not { } failures)
            return 0;
        return TopThroughput * (failures.TimeToFail.Mean + failures.TimeToRepair.Mean);
    }

    private SampledLine CreateSampledLine() =>
        new(
            ParallelRuns.Times(PathCount, Search.Threads, number =>
                PathSampler.Draw(Layout, PartsPerPath, Seed, number)
            )
        );

    private SimulatedLine CreateSimulatedLine() =>
        new(Twin, new TwinRuns(Horizon: PartsPerPath / TopThroughput, Warmup: 0, PathCount, Seed));
}
