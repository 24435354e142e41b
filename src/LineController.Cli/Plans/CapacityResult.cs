using LineController.Planning.Investment;
using LineController.Planning.Investment.Evaluation;
using LineController.Planning.Investment.Optimisation;

namespace LineController.Cli.Plans;

/// <summary>All that 'linectl plan capacity' has found, for its report and its JSON.</summary>
/// <param name="Evaluator">The evaluator that the search used, which knows the buffers that it chose.</param>
/// <param name="ChosenNumber">The plan of the front that is looked into, counted from 1.</param>
internal sealed record CapacityResult(
    InvestmentEvaluator Evaluator,
    Optimality Optimality,
    List<PlanAppraisal> Front,
    int ChosenNumber
)
{
    /// <summary>The study's own plans, by name.</summary>
    public Dictionary<string, PlanAppraisal> GivenPlans { get; init; } = [];

    public List<MarginalValue> MarginalValues { get; init; } = [];

    public AdaptivePlan? Adaptive { get; init; }

    /// <summary>If true, the front is the best so far, and what had not been worked out is left empty.</summary>
    public bool IsInterrupted { get; init; }

    public CapacityStudy Study => Evaluator.Study;

    public long SimulatedCount => Evaluator.PlantEvaluator.SimulatedCount;

    public int[] ChosenPlan => Front[ChosenNumber - 1].Plan;

    public int[] ChosenBuffersAt(int node) => Evaluator.PerformanceAt(ChosenPlan, node).Buffers;
}
