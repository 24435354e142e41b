using LineController.Twin.Statistics;

namespace LineController.Planning.Releases.Rolling;

/// <summary>
/// Chooses the rule of a rolling horizon on the twin, and judges it on other seeds against a plan made once.
/// </summary>
/// <param name="plan">The plan made once, which the rolling horizon also starts from.</param>
internal sealed class RollingHorizon(ReleaseStudy study, Observations observations, ReleasePlan plan)
{
    /// <summary>The runs that give the final figures. A plan made once varies much under forecast error.</summary>
    public const int FinalRuns = 200;

    private const int SelectionRuns = 40;

    /// <summary>The same as <see cref="Run"/>, but null if it is cancelled.</summary>
    public RollingResult? RunUnlessCancelled(double forecastError, PlanSearchOptions options)
    {
        var cancellation = options.Cancellation;
        try
        {
            return Run(forecastError, options);
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            return null;
        }
    }

    /// <exception cref="OperationCanceledException">It has been cancelled.</exception>
    public RollingResult Run(double forecastError, PlanSearchOptions options)
    {
        var planners = CreatePlanners(options);
        var totalRuns = planners.Count * SelectionRuns + 2 * FinalRuns;
        var runsDone = 0;

        var selection = SimulatorOf(PlanningStage.RuleSelection);
        var best = planners.MinBy(planner => Costs(SelectionRuns, run => selection.CostOf(planner, run)).Average())!;

        var final = SimulatorOf(PlanningStage.RollingEvaluation);
        var costs = Costs(FinalRuns, run => final.CostOf(best, run));
        var costsOnce = Costs(FinalRuns, run => final.CostOf(plan, run));
        return new RollingResult(best, forecastError, costs, costsOnce);

        RollingSimulator SimulatorOf(PlanningStage stage) => new(study, forecastError, stage.Seed(options.Seed));

        double[] Costs(int runs, Func<int, double> costOfRun)
        {
            var results = ParallelRuns.Times(runs, options.Threads, costOfRun, options.Cancellation);
            runsDone += runs;
            options.Progress?.Report((double)runsDone / totalRuns);
            return results;
        }
    }

    private List<RollingPlanner> CreatePlanners(PlanSearchOptions options)
    {
        var seed = PlanningStage.Reference.Seed(options.Seed);
        var reference = ReferencePlan.Simulate(study, plan.Releases, seed, options.Threads);
        var lpRule = new LpRule(study, FixedLeadTimes.Fit(study, observations));
        var rules = CorrectionRule.Candidates(study, reference).Append(lpRule);
        return [.. rules.Select(rule => new RollingPlanner(study, plan.Releases, rule))];
    }
}
