namespace LineController.Planning.Investment.Induction;

/// <summary>The choices of one decision and of decisions that follow it.</summary>
/// <param name="Cost">Their part of a plan's expected cost per period.</param>
/// <param name="Risk">The chance of the scenarios that first fall short under one of them.</param>
/// <param name="Later">What is chosen from each of the next decisions on.</param>
internal sealed record PartialPlan(int Decision, int[] Counts, double Cost, double Risk, PartialPlan[] Later)
{
    public PartialPlan FollowedBy(PartialPlan next) =>
        new(Decision, Counts, Cost + next.Cost, Risk + next.Risk, [.. Later, next]);

    /// <summary>Puts these choices in their places in a whole plan.</summary>
    public void WriteTo(int[] plan)
    {
        Counts.CopyTo(plan, Decision * Counts.Length);
        foreach (var next in Later)
            next.WriteTo(plan);
    }
}
