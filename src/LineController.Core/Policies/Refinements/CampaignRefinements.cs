using LineController.Core.Model;

namespace LineController.Core.Policies.Refinements;

/// <summary>The ways to decide campaigns for a line. Any policy needs one where there are changeovers.</summary>
internal static class CampaignRefinements
{
    /// <param name="knowsSurplus">Whether the first operations have hedging points, by which lots are measured.</param>
    public static IEnumerable<Refinement> For(Layout layout, bool knowsSurplus)
    {
        if (!ProductWheel.IsNeededBy(layout))
            yield break;

        var wheel = new ProductWheel(layout);
        yield return new CampaignsByCycle(wheel);
        if (!knowsSurplus)
            yield break;

        yield return new CampaignsByLot(layout, wheel, inSequence: false);

        // Two products have only one sequence.
        if (layout.Plant.Products.Count > 2)
            yield return new CampaignsByLot(layout, wheel, inSequence: true);
    }
}
