using LineController.Core.Control;
using LineController.Core.Model;
using LineController.Twin.Recursion;
using LineController.Twin.Simulation;

namespace LineController.Planning.Tuning;

/// <summary>How long a trial runs, and on which random streams. Trials of one round see the same failures.</summary>
/// <param name="Share">What one trial costs, as a share of the budget.</param>
internal sealed record TrialRound(TrialStreams Streams, double Share, double Horizon, int Runs);

/// <summary>Each stage of tuning has random streams of its own, so that none inherits the chance of another.</summary>
internal enum TrialStreams
{
    CoarseSearch,
    FineSearch,
    BufferSizing,
    StockTarget,
    FloorSpace,
    Choice,
}

/// <summary>Tries settings on the twin, and keeps the account of the budget.</summary>
internal sealed class TrialRunner
{
    // On the recursion, a trial fills the widest vectors of two cores. The number must not follow the computer.
    private const int RunsPerEventTrial = 8;
    private const int RunsPerRecursionTrial = 16;
    private const int RunsPerReport = 10;

    private const double WarmupShare = 0.1;

    // A schedule has its own length, so there it is the number of runs that follows the budget.
    private const int FewestRunsOfSchedule = 2;
    private const int MostRunsOfSchedule = 512;

    // A run sees each product's campaign at least this often.
    private const int FewestCycles = 20;

    // Replications numbered from here up are the search's. Reports use those from zero, so the two never meet.
    private const int FirstSearchRun = 1 << 20;

    private readonly Layout layout;
    private readonly TuneOptions options;
    private readonly RateProgram rates;
    private readonly Lazy<Engine> eventTwin;

    // All three are in the plant's working time.
    private readonly double? scheduleLength;
    private readonly double shortestRun;
    private readonly double longestRun;

    /// <param name="plant">As the scope has it judged, with complete settings.</param>
    public TrialRunner(Plant plant, TuningScope scope, TuneOptions options)
    {
        this.options = options;
        layout = new Layout(plant);
        rates = new RateProgram(layout);
        scheduleLength = scope.Horizon;

        // A run has to fill the plant many times over to say anything.
        var demand = new CapacityAnalysis(layout).Demand.Sum();
        var longestRoute = layout.LastSteps.Max(last => last.Step);
        shortestRun = Math.Max(100, 10 * longestRoute) / demand;
        if (ProductWheel.IsNeededBy(layout))
            shortestRun = Math.Max(shortestRun, FewestCycles * new ProductWheel(layout).ShortestCycle);

        // Past a million parts and a thousand failures it says nothing new.
        var longestFailureCycle = layout.Machines.Max(FailureCycleOf);
        longestRun = Math.Max(Math.Max(1e6 / demand, 1e3 * longestFailureCycle), 2 * shortestRun);

        eventTwin = new Lazy<Engine>(() =>
        {
            var secondsPerTime = SimulationCost.SecondsPerTime(layout, shortestRun, options.Cancellation);
            return new Engine(IsRecursion: false, BudgetSeconds / secondsPerTime, ShareToSetUp: 0);
        });
    }

    /// <summary>The share of the budget that is gone.</summary>
    public double Spent { get; private set; }

    private double BudgetSeconds => options.Budget.TotalSeconds;

    /// <summary>A round whose trials cost about this share of the budget each, with settings like these.</summary>
    public TrialRound PlanRound(TrialStreams streams, double share, ControlSettings settings)
    {
        var engine = EngineFor(settings);

        // Setting up may take half of a trial. On a smaller budget there are fewer trials, and not only shorter ones.
        var shareToRun = Math.Max(share - engine.ShareToSetUp, engine.ShareToSetUp);
        var affordable = shareToRun * engine.TimeInBudget / engine.RunsPerTrial;
        var horizon = Math.Max(Math.Min(affordable, LongestTrial(streams, engine)), shortestRun);
        var runs = engine.RunsPerTrial;
        if (scheduleLength is { } length)
        {
            runs = RunsOfSchedule(horizon * runs, FewestRunsOfSchedule);
            horizon = length;
        }
        return new TrialRound(streams, engine.ShareToSetUp + horizon * runs / engine.TimeInBudget, horizon, runs);
    }

    /// <summary>
    /// Runs for a report that cost about this share of the budget, on streams that no trial has seen. In the long run
    /// their warm-up is left to be detected, because unlike a trial they have their stock to build up.
    /// </summary>
    public SimulationOptions PlanReport(double share, ControlSettings settings)
    {
        var engine = EngineFor(settings);

        // On the recursion empty lanes cost time too, so the pilots and the runs each take about as long as a trial.
        var runsToPayFor = engine.IsRecursion ? 2 * engine.RunsPerTrial : RunsPerReport + Simulator.Pilots;
        var horizon = Math.Clamp(share * engine.TimeInBudget / runsToPayFor, 2 * shortestRun, longestRun);
        var runs = new SimulationOptions
        {
            // Seven digits are enough for a figure that people will read.
            Horizon = (float)horizon,
            Replications = RunsPerReport,
            Seed = options.Seed,
            Threads = options.Threads,
        };
        if (scheduleLength is not { } length)
            return runs;

        return runs with
        {
            Horizon = (float)layout.Clock.ElapsedBy(length),
            Warmup = 0,
            Replications = RunsOfSchedule(horizon * RunsPerReport, fewest: RunsPerReport),
        };
    }

    /// <summary>Whether the round's runs are past their start from an empty plant when they begin to count.</summary>
    public bool OutlastsFilling(TrialRound round) =>
        scheduleLength is not null || WarmupShare * round.Horizon >= SettlingTime.ToFill(layout);

    /// <summary>Whether one more trial of the round would leave no more than this share of the budget spent.</summary>
    public bool CanAfford(TrialRound round, double until) => Spent + round.Share <= until;

    public void Spend(double share)
    {
        Spent += share;
        options.Progress?.Report(Math.Min(Spent, 1));
    }

    /// <param name="buffers">Sizes for buffers that the plant leaves open.</param>
    public Trial Try(ControlSettings settings, TrialRound round, IReadOnlyDictionary<string, int>? buffers = null)
    {
        var sized = buffers is null ? layout : new Layout(layout.Plant.WithBuffers(buffers));
        return Try(sized, settings, round, samplesLevels: false);
    }

    /// <summary>A trial that can tell the <see cref="Trial.LevelsExceeded"/> too.</summary>
    public Trial TryWithLevels(ControlSettings settings, TrialRound round) =>
        Try(layout, settings, round, samplesLevels: true);

    private static double FailureCycleOf(Machine machine) =>
        machine.Failures is { } failures ? failures.TimeToFail.Mean + failures.TimeToRepair.Mean : 0;

    private int RunsOfSchedule(double affordableTime, int fewest) =>
        (int)Math.Clamp(affordableTime / scheduleLength!.Value, fewest, MostRunsOfSchedule);

    private Engine EngineFor(ControlSettings settings)
    {
        if (SerialLine.For(layout, settings) is null)
            return eventTwin.Value;

        var timeInBudget = BudgetSeconds / RecursionCost.SecondsPerTime(layout);
        return new Engine(IsRecursion: true, timeInBudget, RecursionCost.SecondsPerTrial(layout) / BudgetSeconds);
    }

    // The recursion can afford longer trials than it takes to rank settings on common streams, so a search ends early.
    // Someone who gives more than the default budget wants the last digit too, and gets longer ones in proportion.
    private double LongestTrial(TrialStreams streams, Engine engine)
    {
        if (!engine.IsRecursion)
            return longestRun;

        var shareOfLongestRun = streams switch
        {
            TrialStreams.CoarseSearch => 1 / 32.0,
            TrialStreams.StockTarget => 1 / 2.0,
            _ => 1 / 8.0,
        };
        var generosity = Math.Max(options.Budget / TuneOptions.DefaultBudget, 1);
        return longestRun * Math.Min(shareOfLongestRun * generosity, 1);
    }

    private Trial Try(Layout sized, ControlSettings settings, TrialRound round, bool samplesLevels)
    {
        var runsOfStreams = scheduleLength is null ? RunsPerRecursionTrial : MostRunsOfSchedule;
        var runs = new RunGroup(options.Seed, FirstSearchRun + (int)round.Streams * runsOfStreams, round.Runs);
        var warmup = scheduleLength is null ? WarmupShare * round.Horizon : 0;
        var sampler = new RunSampler(sized, settings, runs, new TimeWindow(warmup, round.Horizon))
        {
            SamplesLevels = samplesLevels,
            StaggersRuns = scheduleLength is not null,
            Cancellation = options.Cancellation,
        };
        var samples = sampler.Run(options.Threads, rates);
        Spend(round.Share);
        var canShift = settings.Policy.Rule().CanShiftSurplus;
        return new Trial(sized, samples, ServiceAim.Of(options)?.On(round.Streams, canShift), canShift);
    }

    /// <summary>What runs the trials, and what they cost there.</summary>
    /// <param name="TimeInBudget">The plant's time that the whole budget pays for.</param>
    /// <param name="ShareToSetUp">The share of the budget that a trial costs however short it is.</param>
    private sealed record Engine(bool IsRecursion, double TimeInBudget, double ShareToSetUp)
    {
        public int RunsPerTrial => IsRecursion ? RunsPerRecursionTrial : RunsPerEventTrial;
    }
}
