using System.Numerics;
using LineController.Planning.Investment.Evaluation;

namespace LineController.Planning.Investment.Induction;

/// <summary>
/// Finds the cheapest plan by backward induction: the best choice in a state is the one whose own cost, and that of the
/// best choices in the states it leads to, is least. For a fixed plan this is a shortest path over the periods.
/// </summary>
/// <remarks>
/// Each state is solved once, when it is first reached. An option is passed over if it cannot win even at the least
/// costs of all later decisions, so most states are never reached. Every limit is kept except that on quality, which is
/// pooled over a scenario and so is no sum over decisions.
/// </remarks>
internal sealed class BackwardInduction
{
    // A step is the pricing of one option. Other work counts as so many steps, by its time and its memory.
    private const int StepsPerLookUp = 4;
    private const int StepsPerState = 100;

    // Without ages there is about one state for each option, so this is seldom used up.
    private const long MaxStepsWithoutAges = 100_000_000;

    private static readonly IReadOnlyList<PartialPlan> NoMoreChoices = [PartialPlan.Empty];

    private readonly CapacityStudy study;
    private readonly CancellationToken cancellation;
    private readonly Stage[] stages;
    private readonly Dictionary<InductionState, IReadOnlyList<PartialPlan>> solved;
    private long stepsLeft;

    private BackwardInduction(InvestmentEvaluator evaluator, Stage[] stages, bool comparesAges, long maxSteps)
    {
        study = evaluator.Study;
        cancellation = evaluator.Cancellation;
        this.stages = stages;
        solved = new Dictionary<InductionState, IReadOnlyList<PartialPlan>>(new StateComparer(comparesAges));
        stepsLeft = maxSteps;
    }

    private bool HasGivenUp => stepsLeft < 0;

    /// <summary>A bound that takes no search: each decision at its least cost. Infinite if one has no option.</summary>
    public static double QuickBound(List<DecisionOption>[] options) =>
        options.Sum(ofDecision => ofDecision.Count == 0 ? double.PositiveInfinity : ofDecision[0].LeastCost);

    /// <summary>
    /// Solves exactly if that takes few enough steps. If not, it tries again and lets the first state with some counts
    /// stand for all with those counts, whatever their ages. That plan keeps the limits, but may not be the cheapest.
    /// </summary>
    /// <param name="options">By decision, from <see cref="OptionEvaluator"/>.</param>
    /// <param name="maxSteps">Bounds the time and the memory of the exact try.</param>
    public static InductionResult Solve(InvestmentEvaluator evaluator, List<DecisionOption>[] options, long maxSteps)
    {
        var noPlan = new InductionResult(Plan: null, IsExact: true, Bound: double.PositiveInfinity);
        if (double.IsInfinity(QuickBound(options)))
            return noPlan;

        var stages = Stage.AllOf(evaluator, options);
        var exact = new BackwardInduction(evaluator, stages, comparesAges: true, maxSteps);
        var cheapest = exact.CheapestPlan();
        if (!exact.HasGivenUp)
            return cheapest is null
                ? noPlan
                : new InductionResult(exact.InFull(cheapest), IsExact: true, cheapest.Cost);

        var rough = new BackwardInduction(evaluator, stages, comparesAges: false, MaxStepsWithoutAges);
        var plan = rough.CheapestPlan() is { } found ? rough.InFull(found) : null;
        return new InductionResult(plan, IsExact: false, QuickBound(options));
    }

    private PartialPlan? CheapestPlan()
    {
        var start = new InductionState(DemandTree.Start, AgeProfile.OfOwned(study), Spent: 0, ShortNodes: 0);
        return Combine(NoMoreChoices, PlansFrom(stages[0], start).Plans).MinBy(plan => plan.Cost);
    }

    private int[] InFull(PartialPlan choices)
    {
        var plan = new int[stages.Length * study.Types.Count];
        choices.WriteTo(plan);
        return plan;
    }

    /// <summary>The best choices of all decisions that come after a state.</summary>
    private IReadOnlyList<PartialPlan> PlansAfter(InductionState state)
    {
        stepsLeft -= StepsPerLookUp;
        if (solved.TryGetValue(state, out var known))
            return known;

        cancellation.ThrowIfCancellationRequested();
        stepsLeft -= StepsPerState;
        var plans = NoMoreChoices;
        foreach (var next in stages[state.Decision].Next)
            plans = Combine(plans, PlansFrom(stages[next], state).Plans);

        solved[state] = plans;
        return plans;
    }

    /// <summary>The best choices of one decision and of all that follow it.</summary>
    private RiskFront PlansFrom(Stage stage, InductionState state)
    {
        var front = new RiskFront();
        var alreadyShort = stage.NodesAfter(state.ShortNodes);

        // A good plan that is found early rules out most of the others.
        if (!stage.IsLast)
            AddPlansThatBeginWith(CheapestForNow(stage, state));

        foreach (var option in stage.Options)
        {
            // The options come in order of their least cost, so if this one cannot win, no later one can.
            if (HasGivenUp || front.Matches(option.LeastCost + stage.LeastCostAfter, risk: 0))
                break;

            AddPlansThatBeginWith(option);
        }
        return front;

        void AddPlansThatBeginWith(DecisionOption option)
        {
            stepsLeft--;
            var cost = option.CostAfter(state.Profiles);
            var addedRisk = stage.ProbabilityOf(option.ShortNodes & ~alreadyShort);
            if (front.Matches(cost + stage.LeastCostAfter, addedRisk))
                return;

            foreach (var later in PlansAfterOption(stage, option, state, alreadyShort | option.ShortNodes))
            {
                if (front.Matches(cost + later.Cost, addedRisk + later.Risk))
                    continue;

                var branch = new PlanBranch(stage.Decision, option.Counts, later);
                front.Add(new PartialPlan(cost + later.Cost, addedRisk + later.Risk, [branch]));
            }
        }
    }

    /// <summary>The best choices after an option is taken in a state. There are none if it breaks a limit.</summary>
    private IReadOnlyList<PartialPlan> PlansAfterOption(
        Stage stage,
        DecisionOption option,
        InductionState state,
        BigInteger shortNodes
    )
    {
        var spent = SpentAfter(option, state);
        var risk = stage.ProbabilityOf(shortNodes);
        if (!LimitCheck.AllowsOutlay(study.Limits, spent) || !LimitCheck.AllowsRisk(study.Limits, risk))
            return [];
        if (stage.IsLast)
            return NoMoreChoices;

        var profiles = new AgeProfile[option.Counts.Length];
        for (var type = 0; type < profiles.Length; type++)
            profiles[type] = state.Profiles[type].ChangeTo(option.Counts[type]).Next;

        return PlansAfter(new InductionState(stage.Decision, profiles, spent, shortNodes));
    }

    /// <summary>The option that costs least in its own period.</summary>
    private DecisionOption CheapestForNow(Stage stage, InductionState state)
    {
        var options = stage.Options;
        var cheapest = options[0];
        var lowestCost = double.PositiveInfinity;
        for (var i = 0; i < options.Count && options[i].LeastCost < lowestCost; i++)
        {
            stepsLeft--;
            var cost = options[i].CostAfter(state.Profiles);
            if (cost < lowestCost)
            {
                cheapest = options[i];
                lowestCost = cost;
            }
        }
        return cheapest;
    }

    private double SpentAfter(DecisionOption option, InductionState state)
    {
        if (study.Limits.Budget is null)
            return 0;

        var spent = state.Spent;
        for (var type = 0; type < option.Counts.Length; type++)
            spent += state.Profiles[type].ChangeTo(option.Counts[type]).Outlay;

        return spent;
    }

    /// <summary>Each plan so far with each plan of one more branch, as far as their risks together allow.</summary>
    private IReadOnlyList<PartialPlan> Combine(IReadOnlyList<PartialPlan> plansSoFar, IReadOnlyList<PartialPlan> branch)
    {
        var combined = new RiskFront();
        foreach (var first in plansSoFar.TakeWhile(_ => !HasGivenUp))
        {
            foreach (var next in branch)
            {
                stepsLeft -= 1 + combined.Plans.Count;
                if (LimitCheck.AllowsRisk(study.Limits, first.Risk + next.Risk))
                    combined.Add(first.Beside(next));
            }
        }
        return combined.Plans;
    }
}
