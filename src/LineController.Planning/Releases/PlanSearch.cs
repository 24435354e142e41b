using System.Diagnostics;
using LineController.Planning.Search;
using LineController.Twin.Statistics;

namespace LineController.Planning.Releases;

/// <summary>A plan that a search tries.</summary>
/// <param name="Functions">Those that the LP made it from. Null where the releases were searched directly.</param>
internal sealed record CandidatePlan(ReleasePlan Plan, ClearingFunctions? Functions);

/// <summary>
/// One method's search for a profitable plan. The method proposes functions or plans. This class solves the LPs, runs
/// every plan on the same seeds of the twin, and keeps the best.
/// </summary>
internal sealed class PlanSearch(ReleaseStudy study, Observations observations, PlanSearchOptions options) : IDisposable
{
    private const int DefaultSpsaIterations = 100;

    // Each side of a perturbation has its own LP, so the basis that either starts from does not depend on the threads.
    private readonly AllocatedClearingLp?[] lps = new AllocatedClearingLp?[2];

    private readonly List<double> profitHistory = [];
    private readonly Stopwatch lpTime = new();
    private readonly Stopwatch twinTime = new();

    public ReleaseStudy Study => study;

    public Observations Observations => observations;

    public PlanSearchOptions Options => options;

    public PlanSimulator Simulator { get; } = new(study, options.Threads);

    /// <summary>The iterations that are asked for. Null for the method's own default.</summary>
    public int? Iterations => options.Iterations;

    /// <summary>The functions that the searches start from.</summary>
    public LoadBasedFunctions LeastSquaresFit { get; } = LoadBasedFunctions.Fit(study, observations);

    /// <summary>How many plans the method means to evaluate, for reporting its progress.</summary>
    public int ExpectedEvaluations { get; set; } = 1;

    /// <summary>The best plan so far, so that an interrupted search still has an answer.</summary>
    public CandidatePlan? Best { get; private set; }

    /// <summary>The best mean profit so far, after each plan that was evaluated.</summary>
    public IReadOnlyList<double> ProfitHistory => profitHistory;

    public TimeSpan TimeInLp => lpTime.Elapsed;

    public TimeSpan TimeInTwin => twinTime.Elapsed;

    /// <summary>Plans with one set of functions, or with two side by side.</summary>
    public CandidatePlan[] Solve(params LoadBasedFunctions[] functions)
    {
        lpTime.Start();
        var candidates = ParallelRuns.Times(functions.Length, options.Threads, i => SolveOn(i, functions[i]));
        lpTime.Stop();
        return candidates;
    }

    /// <summary>The <see cref="AllocatedClearingLp.SegmentPrice"/> of the first plan of the last solve.</summary>
    public double SegmentPrice(int centre, int period, int segment) => lps[0]!.SegmentPrice(centre, period, segment);

    /// <summary>
    /// Cuts a plan to what is needed, runs it on the twin, and keeps it if it is the most profitable yet.
    /// </summary>
    public PlanOutcome[] Evaluate(CandidatePlan proposal)
    {
        var candidate = proposal with { Plan = proposal.Plan.WithinNeed(study) };

        // The first plan is run whatever happens, so that there is always a best.
        var cancellation = Best is null ? CancellationToken.None : options.Cancellation;
        twinTime.Start();
        var outcomes = Simulator.Simulate(candidate.Plan.Releases, options.Seed, options.Replications, cancellation);
        twinTime.Stop();

        var profit = MeanProfit(outcomes);
        if (Best is not null && profit <= profitHistory[^1])
        {
            profitHistory.Add(profitHistory[^1]);
        }
        else
        {
            Best = candidate;
            profitHistory.Add(profit);
        }
        options.Progress?.Report((double)profitHistory.Count / ExpectedEvaluations);
        return outcomes;
    }

    /// <summary>Takes these releases as the best so far, for a method that judges its plans itself.</summary>
    public void Adopt(double[][] releases) =>
        Best = new CandidatePlan(ReleasePlan.Of(releases).WithinNeed(study), Functions: null);

    /// <summary>Plans with these functions and evaluates that one plan, for the methods that do not search.</summary>
    public void EvaluateOnly(ClearingFunctions functions) =>
        Evaluate(new CandidatePlan(functions.Solve(study), functions));

    /// <summary>Maximises profit by SPSA, over variables that start at zero.</summary>
    /// <param name="scales">By variable: a change that is small, yet shows in the profit.</param>
    /// <param name="plansAt">Gives the plan at each of one or two points.</param>
    public void RunSpsa(double[] scales, double step, double tolerance, Func<double[][], CandidatePlan[]> plansAt)
    {
        var iterations = Iterations ?? DefaultSpsaIterations;
        // SPSA evaluates its start, and then in each iteration two sides and a step.
        ExpectedEvaluations = 1 + 3 * iterations;
        var spsa = new Spsa(scales, options.Seed) { Step = step, Tolerance = tolerance };
        spsa.Minimise(new double[scales.Length], iterations, points => [.. plansAt(points).Select(Loss)]);

        double Loss(CandidatePlan candidate) => -MeanProfit(Evaluate(candidate));
    }

    public void Dispose()
    {
        foreach (var lp in lps)
            lp?.Dispose();
    }

    private static double MeanProfit(PlanOutcome[] outcomes) => outcomes.Average(outcome => outcome.Profit);

    private CandidatePlan SolveOn(int side, LoadBasedFunctions functions)
    {
        var lp = lps[side];
        if (lp is null)
        {
            lp = new AllocatedClearingLp(study, functions);
            lps[side] = lp;
        }
        else
        {
            lp.SetFunctions(functions);
        }
        return new CandidatePlan(lp.Solve(), functions);
    }
}
