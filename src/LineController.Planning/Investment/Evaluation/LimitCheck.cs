namespace LineController.Planning.Investment.Evaluation;

/// <summary>Finds which of a study's limits a plan breaks, and by how much.</summary>
internal static class LimitCheck
{
    // The names under which limits are reported. No plan may deadlock, so that counts as a limit too.
    public const string Deadlock = "deadlock";
    public const string Budget = "budget";
    private const string ShortfallRisk = "shortfallRisk";
    private const string Utilisation = "utilisation";
    private const string Quality = "quality";

    // A smaller excess over a limit is rounding error, as is a smaller excess in a sum of probabilities.
    private const double ExcessTolerance = 1e-12;
    private const double RiskTolerance = 1e-9;

    // Keeps a budget of zero from dividing by zero.
    private const double SmallestBudget = 1e-9;

    /// <summary>Returns the evaluation with its violation and its first broken limit filled in.</summary>
    /// <param name="outcomes">The plan's outcome at each node of the demand.</param>
    public static PlanEvaluation Apply(CapacityStudy study, PlanEvaluation evaluation, PeriodOutcome[] outcomes)
    {
        var broken = Excesses(study, evaluation, outcomes).Where(excess => excess.Amount > ExcessTolerance).ToList();
        if (broken.Count == 0)
            return evaluation;

        return evaluation with
        {
            Violation = broken.Sum(excess => excess.Amount),
            BrokenLimit = broken[0].Limit,
        };
    }

    /// <summary>Whether one period keeps the limits that do not depend on the other periods.</summary>
    public static bool AllowsPeriod(PlanLimits limits, PeriodOutcome outcome)
    {
        var isOverworked = outcome.Utilisation - limits.Utilisation > ExcessTolerance;
        return !outcome.IsDeadlocked && !isOverworked;
    }

    public static bool AllowsOutlay(PlanLimits limits, double outlay) =>
        limits.Budget is not { } budget || ShareOverBudget(outlay, budget) <= ExcessTolerance;

    public static bool AllowsRisk(PlanLimits limits, double shortfallRisk) =>
        limits.ShortfallRisk is not { } mostRisk || shortfallRisk <= mostRisk + RiskTolerance;

    private static double ShareOverBudget(double outlay, double budget) =>
        outlay / Math.Max(budget, SmallestBudget) - 1;

    private static IEnumerable<Excess> Excesses(
        CapacityStudy study,
        PlanEvaluation evaluation,
        PeriodOutcome[] outcomes
    )
    {
        var limits = study.Limits;
        yield return new Excess(Deadlock, outcomes.Count(outcome => outcome.IsDeadlocked));

        if (limits.Budget is { } budget)
            yield return new Excess(Budget, ShareOverBudget(evaluation.Outlay, budget));

        // The risk moves in jumps, so the expected overrun says better how far there is to go.
        if (!AllowsRisk(limits, evaluation.ShortfallRisk))
            yield return new Excess(ShortfallRisk, ExpectedOverrun(study.Demand, outcomes));

        if (limits.Utilisation is { } utilisation)
            yield return new Excess(
                Utilisation,
                outcomes.Sum(outcome => Math.Max(outcome.Utilisation - utilisation, 0))
            );

        if (limits.Quality is { } quality)
            yield return new Excess(Quality, evaluation.Quality / quality - 1);
    }

    private static double ExpectedOverrun(DemandTree demand, PeriodOutcome[] outcomes) =>
        demand.Nodes.Zip(outcomes, (node, outcome) => node.Probability * outcome.Overrun).Sum();

    /// <summary>How far a plan is over one limit. The amount is zero or less if it keeps it.</summary>
    private readonly record struct Excess(string Limit, double Amount);
}
