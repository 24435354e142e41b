namespace LineController.Planning.Releases;

/// <summary>The stages of planning. Each has seeds of its own, so that its runs are independent.</summary>
internal enum PlanningStage
{
    Observation,
    Search,
    FinalEvaluation,
    Selection,
    Reference,
    RuleSelection,
    RollingEvaluation,
}

/// <summary>The seeds of the stages.</summary>
internal static class PlanningStages
{
    // The stages come in blocks, far apart, so that adding one changes the seeds of no other.
    private const int StagesPerBlock = 3;
    private const long BlockDistance = 1L << 40;

    /// <summary>The seed of a stage's runs, for the seed that the user gave.</summary>
    public static long Seed(this PlanningStage stage, long seed)
    {
        var (block, place) = Math.DivRem((int)stage, StagesPerBlock);
        return block * BlockDistance + StagesPerBlock * seed + place;
    }
}
