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
    // Making a state and looking it up takes about as long as pricing so many options.
    private const int StepsPerState = 20;

    private readonly CapacityStudy study;
    private readonly CancellationToken cancellation;
    private readonly Stage[] stages;
    private readonly Dictionary<InductionState, RiskFront> solved;
    private long stepsLeft;

    private BackwardInduction(InvestmentEvaluator evaluator, Stage[] stages, bool comparesAges, long maxSteps)
    {
        study = evaluator.Study;
        cancellation = evaluator.Cancellation;
        this.stages = stages;
        solved = new Dictionary<InductionState, RiskFront>(new StateComparer(comparesAges));
        stepsLeft = maxSteps;
    }

    private bool HasGivenUp => stepsLeft < 0;

    /// <summary>
    /// Solves exactly if that takes few enough steps. If not, it tries again and lets the first state with some counts
    /// stand for all with those counts, whatever their ages. That plan keeps the limits, but may not be the cheapest.
    /// </summary>
    /// <param name="options">By decision, from <see cref="OptionEvaluator"/>.</param>
    /// <param name="maxSteps">Bounds the time and the memory of each try. A step is the pricing of one option.</param>
    public static InductionResult Solve(InvestmentEvaluator evaluator, List<DecisionOption>[] options, long maxSteps)
    {
        var noPlan = new InductionResult(Plan: null, IsExact: true, Bound: double.PositiveInfinity);
        if (Array.Exists(options, optionsOfDecision => optionsOfDecision.Count == 0))
            return noPlan;

        var stages = Stage.AllOf(evaluator, options);
        var exact = new BackwardInduction(evaluator, stages, comparesAges: true, maxSteps);
        var cheapest = exact.CheapestPlan();
        if (!exact.HasGivenUp)
            return cheapest is null
                ? noPlan
                : new InductionResult(exact.InFull(cheapest), IsExact: true, cheapest.Cost);

        var rough = new BackwardInduction(evaluator, stages, comparesAges: false, maxSteps);
        var plan = rough.CheapestPlan() is { } found ? rough.InFull(found) : null;
        return new InductionResult(plan, IsExact: false, Bound: stages[0].LeastCostFromHere);
    }

    private PartialPlan? CheapestPlan()
    {
        var start = new InductionState(Decision: 0, AgeProfile.OfOwned(study), Spent: 0, ShortNodes: 0);
        return PlansFrom(start).Plans.MinBy(plan => plan.Cost);
    }

    private int[] InFull(PartialPlan choices)
    {
        var plan = new int[stages.Length * study.Types.Count];
        choices.WriteTo(plan);
        return plan;
    }

    private RiskFront PlansFrom(InductionState state)
    {
        stepsLeft -= StepsPerState;
        if (solved.TryGetValue(state, out var known))
            return known;

        cancellation.ThrowIfCancellationRequested();
        var stage = stages[state.Decision];
        var front = new RiskFront();

        // A good plan that is found early rules out most of the others.
        if (stage.Next.Length > 0)
            AddPlansThatBeginWith(CheapestForNow(state), state, front);

        foreach (var option in stage.Options)
        {
            // The options come in order of their least cost, so if this one cannot win, no later one can.
            if (HasGivenUp || front.Matches(option.LeastCost + stage.LeastCostAfter, risk: 0))
                break;

            AddPlansThatBeginWith(option, state, front);
        }

        solved[state] = front;
        return front;
    }

    /// <summary>The option that costs least in its own period.</summary>
    private DecisionOption CheapestForNow(InductionState state)
    {
        var options = stages[state.Decision].Options;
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

    private void AddPlansThatBeginWith(DecisionOption option, InductionState state, RiskFront front)
    {
        stepsLeft--;
        var stage = stages[state.Decision];
        var cost = option.CostAfter(state.Profiles);
        if (front.Matches(cost + stage.LeastCostAfter, risk: 0))
            return;

        var alreadyShort = stage.NodesAfter(state.ShortNodes);
        var shortNodes = alreadyShort | option.ShortNodes;
        var addedRisk = stage.ProbabilityOf(shortNodes & ~alreadyShort);
        var spent = SpentAfter(option, state);
        var keepsLimits =
            LimitCheck.AllowsOutlay(study.Limits, spent)
            && LimitCheck.AllowsRisk(study.Limits, stage.ProbabilityOf(shortNodes));
        if (!keepsLimits || front.Matches(cost + stage.LeastCostAfter, addedRisk))
            return;

        AgeProfile[] profiles = [.. state.Profiles.Select((ages, type) => ages.ChangeTo(option.Counts[type]).Next)];
        IReadOnlyList<PartialPlan> plans = [new(state.Decision, option.Counts, cost, addedRisk, Later: [])];
        foreach (var next in stage.Next)
        {
            var nextState = new InductionState(next, profiles, spent, shortNodes & stages[next].ParentNodes);
            plans = Combine(plans, PlansFrom(nextState).Plans);
        }

        foreach (var plan in plans)
            front.Add(plan);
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
                    combined.Add(first.FollowedBy(next));
            }
        }
        return combined.Plans;
    }
}
