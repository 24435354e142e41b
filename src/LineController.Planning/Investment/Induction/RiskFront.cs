namespace LineController.Planning.Investment.Induction;

/// <summary>The partial plans that no other beats in both cost and risk.</summary>
/// <remarks>
/// A limit on risk holds for all branches of the demand together, so a branch cannot tell how much of it is its own to
/// use. It keeps its cheapest plan for each risk. With no such limit every risk counts as zero, and one plan is left.
/// </remarks>
internal sealed class RiskFront
{
    // Sums of the same probabilities in another order differ by less than this.
    private const double RiskTolerance = 1e-13;

    private readonly List<PartialPlan> plans = [];

    public IReadOnlyList<PartialPlan> Plans => plans;

    /// <summary>Whether it has a plan that is neither dearer nor riskier than this.</summary>
    public bool Matches(double cost, double risk)
    {
        foreach (var plan in plans)
        {
            if (plan.Cost <= cost && plan.Risk <= risk + RiskTolerance)
                return true;
        }
        return false;
    }

    public void Add(PartialPlan plan)
    {
        if (Matches(plan.Cost, plan.Risk))
            return;

        plans.RemoveAll(other => plan.Cost <= other.Cost && plan.Risk <= other.Risk + RiskTolerance);
        plans.Add(plan);
    }
}
