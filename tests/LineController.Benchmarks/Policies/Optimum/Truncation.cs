namespace LineController.Benchmarks.Policies.Optimum;

/// <summary>Where the chain's states end. A level is the parts started less the whole parts demanded.</summary>
/// <param name="MostWip">The first machine cannot load at this WIP.</param>
/// <param name="LowestLevel">Demand that would go below it is lost.</param>
/// <param name="HighestLevel">The first machine cannot load at this level.</param>
internal sealed record Truncation(int MostWip, int LowestLevel, int HighestLevel)
{
    public int Levels => HighestLevel - LowestLevel + 1;

    public bool IsEdge(int wip, int level) => wip == MostWip || level == LowestLevel || level == HighestLevel;
}
