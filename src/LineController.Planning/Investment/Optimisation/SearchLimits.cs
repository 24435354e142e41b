namespace LineController.Planning.Investment.Optimisation;

/// <summary>Says which searches a study is small enough for.</summary>
internal sealed class SearchLimits(CapacityStudy study, PlanSpace space)
{
    /// <summary>More plans than this are not enumerated, even on request.</summary>
    public const double MaxPlansToEnumerate = 5e6;

    // Up to this many plans are enumerated by default: fewer if each has buffers to be sized.
    private const int SmallStudy = 20_000;
    private const int SmallStudyWithBufferSizing = 1_000;

    // Once all configurations are simulated, a plan costs only arithmetic. This counts plans times their nodes.
    private const double MaxPlanNodesAfterInduction = 1e6;

    // By default an induction makes up to this many simulations, and scales them up to so many periods' outcomes.
    private const int MaxSimulations = 10_000;
    private const int MaxSimulationsWithBufferSizing = 500;
    private const int MaxOutcomes = 300_000;
    private const int MaxOutcomesOnRequest = 1_000_000;

    // A search near a plan takes about so many rounds.
    private const int UsualRounds = 10;

    // Demands of the same mix share their simulations.
    private readonly int sampleCount = study
        .Demand.Nodes.Where(node => node.HasDemand)
        .DistinctBy(node => string.Join(' ', study.Operating.SampleParts(node.Demand)))
        .Count();

    public bool AllowsEnumeration =>
        space.Size <= (study.Operating.SizesBuffers ? SmallStudyWithBufferSizing : SmallStudy);

    public bool AllowsInduction => CanSimulate(space.ConfigurationCount);

    public bool AllowsInductionOnRequest => space.ConfigurationCount * study.Demand.Nodes.Count <= MaxOutcomesOnRequest;

    /// <summary>Whether a search near a plan can afford every pair of changes, and not only single ones.</summary>
    public bool AllowsPairsOfChanges => CanSimulate(UsualRounds * Math.Pow(space.ChangeCount, 2) / 2);

    public bool AllowsEnumerationAfterInduction(double planCount) =>
        AllowsEnumeration || planCount * study.Demand.Nodes.Count <= MaxPlanNodesAfterInduction;

    /// <summary>A descent costs a few plans for each decision and change, and each plan all nodes.</summary>
    public bool IsDescentQuick(int decisionCount) =>
        (double)decisionCount * space.ChangeCount * study.Demand.Nodes.Count <= MaxOutcomes;

    private bool CanSimulate(double configurations)
    {
        var maxSimulations = study.Operating.SizesBuffers ? MaxSimulationsWithBufferSizing : MaxSimulations;
        return configurations * sampleCount <= maxSimulations
            && configurations * study.Demand.Nodes.Count <= MaxOutcomes;
    }
}
