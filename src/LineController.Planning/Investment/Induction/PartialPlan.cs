namespace LineController.Planning.Investment.Induction;

/// <summary>The choice of one decision, and the choices of all that follow it.</summary>
internal sealed record PlanBranch(int Decision, int[] Counts, PartialPlan Later);

/// <summary>Some of a plan's choices: a branch for each of some decisions of one period.</summary>
/// <param name="Cost">Their part of a plan's expected cost per period.</param>
/// <param name="Risk">The chance of the scenarios that first fall short under one of them.</param>
internal sealed record PartialPlan(double Cost, double Risk, PlanBranch[] Branches)
{
    public static PartialPlan Empty { get; } = new(Cost: 0, Risk: 0, Branches: []);

    public PartialPlan Beside(PartialPlan other) =>
        new(Cost + other.Cost, Risk + other.Risk, [.. Branches, .. other.Branches]);

    /// <summary>Puts these choices in their places in a whole plan.</summary>
    public void WriteTo(int[] plan)
    {
        foreach (var branch in Branches)
        {
            branch.Counts.CopyTo(plan, branch.Decision * branch.Counts.Length);
            branch.Later.WriteTo(plan);
        }
    }
}
