using LineController.Planning.Investment.Optimisation;

namespace LineController.Cli.Plans;

/// <summary>What 'linectl plan capacity --json' prints. The members of the anonymous objects are its keys.</summary>
internal sealed class CapacityJson(CapacityResult result)
{
    private readonly CapacityPlanDescriber describer = new(result.Study);

    /// <summary>The answer when every plan breaks a limit.</summary>
    public static object NoPlan(SearchResult found) =>
        new
        {
            Front = Array.Empty<object>(),
            Broken = found.Front[0].BrokenLimit,
            found.Front[0].Outlay,
            found.Front[0].ShortfallRisk,
            found.Optimality.Search,
            Exact = found.Optimality.IsExact,
        };

    public object Build() =>
        new
        {
            result.Optimality.Search,
            Exact = result.Optimality.IsExact,
            result.Optimality.Bound,
            result.Optimality.Gap,
            Interrupted = result.IsInterrupted,
            Simulated = result.SimulatedCount,
            Front = result.Front.Select(Plan),
            Plans = result.GivenPlans.ToDictionary(given => given.Key, given => Plan(given.Value)),
            Chosen = result.ChosenNumber,
            MarginalValues = result.MarginalValues.ToDictionary(value => value.Type.Id, Marginal),
            Adaptive = result.Adaptive is null ? null : Adaptive(result.Adaptive),
        };

    private object Plan(PlanAppraisal appraisal) =>
        new
        {
            Cost = appraisal.Cost.Mean,
            Quality = appraisal.Quality.Mean,
            CostHalfWidth = appraisal.Cost.HalfWidth,
            QualityHalfWidth = appraisal.Quality.HalfWidth,
            appraisal.Evaluation.WorstCost,
            appraisal.Evaluation.ShortfallRisk,
            appraisal.Evaluation.ExpectedShortage,
            appraisal.Evaluation.Outlay,
            Costs = appraisal.Evaluation.Cost,
            FlexibleShare = describer.FlexibleShare(appraisal.Plan),
            Periods = describer.PositionsByPeriod(appraisal.Plan).Select(Period),
            Hedging = appraisal.Hedged is null ? null : Hedging(appraisal.Hedged),
        };

    private static object Period(TypePosition[] positions) =>
        new
        {
            Machines = Counts(MachinesOf(positions)),
            Buy = Added(MachinesOf(positions)),
            Sell = GivenUp(MachinesOf(positions)),
            Crews = Counts(CrewsOf(positions)),
            Hire = Added(CrewsOf(positions)),
            Release = GivenUp(CrewsOf(positions)),
        };

    private static object Hedging(PlanAppraisal hedged) =>
        new
        {
            hedged.Cost,
            hedged.Quality,
            hedged.Evaluation.ShortfallRisk,
        };

    private static object Marginal(MarginalValue value) =>
        new
        {
            value.Operating,
            value.OperatingAsSized,
            value.Total,
        };

    private object Adaptive(AdaptivePlan plan) =>
        new
        {
            Cost = plan.Cost.Mean,
            CostHalfWidth = plan.Cost.HalfWidth,
            plan.Saving,
            plan.Optimality.Search,
            Exact = plan.Optimality.IsExact,
            plan.Optimality.Bound,
            plan.Optimality.Gap,
            Decisions = plan.Decisions.Select(decision => new
            {
                After = describer.DemandSeenBefore(decision),
                Machines = Counts(MachinesOf(describer.Positions(plan, decision))),
                Crews = Counts(CrewsOf(describer.Positions(plan, decision))),
            }),
        };

    private static IEnumerable<TypePosition> MachinesOf(TypePosition[] positions) =>
        positions.Where(position => !position.IsCrew);

    private static IEnumerable<TypePosition> CrewsOf(TypePosition[] positions) =>
        positions.Where(position => position.IsCrew);

    private static Dictionary<string, int> Counts(IEnumerable<TypePosition> positions) =>
        positions.ToDictionary(position => position.TypeId, position => position.Count);

    private static Dictionary<string, int> Added(IEnumerable<TypePosition> positions) =>
        SizesOfChanges(positions.Where(position => position.Change > 0));

    private static Dictionary<string, int> GivenUp(IEnumerable<TypePosition> positions) =>
        SizesOfChanges(positions.Where(position => position.Change < 0));

    private static Dictionary<string, int> SizesOfChanges(IEnumerable<TypePosition> positions) =>
        positions.ToDictionary(position => position.TypeId, position => Math.Abs(position.Change));
}
