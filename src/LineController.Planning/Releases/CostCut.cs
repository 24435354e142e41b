using LineController.Twin.Statistics;

namespace LineController.Planning.Releases;

/// <summary>Compares the costs of two ways to plan, from runs on the same seeds.</summary>
internal static class CostCut
{
    // No share can be given of a cost that is as good as zero.
    private const double MinReferenceCost = 1e-9;

    /// <summary>The share of the reference's cost that the other saves. Null if the reference costs nothing.</summary>
    public static Estimate? Of(IReadOnlyList<double> referenceCosts, IReadOnlyList<double> costs)
    {
        var referenceCost = referenceCosts.Average();
        if (referenceCost < MinReferenceCost)
            return null;
        var saving = Estimate.PairedDifference(referenceCosts, costs);
        return new Estimate(saving.Mean / referenceCost, saving.HalfWidth / referenceCost);
    }
}
