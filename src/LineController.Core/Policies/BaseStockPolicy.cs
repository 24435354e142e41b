using LineController.Core.Model;
using LineController.Core.Policies.Refinements;

namespace LineController.Core.Policies;

/// <summary>
/// Echelon base-stock. It is the plain hedging rule under its name in inventory theory, where buffers have no limit. It
/// neither builds ahead nor watches a bottleneck.
/// </summary>
internal sealed class BaseStockPolicy : HedgingPolicy
{
    public override Policy Policy => Policy.BaseStock;

    public override string Name => "base-stock";

    public override BufferSizing BufferSizing => BufferSizing.LeaveUnlimited;

    public override PolicyTables Tables => PolicyTables.HedgingPoint | PolicyTables.Campaigns;

    public override IEnumerable<Refinement> RefinementsFor(Layout layout) =>
        CampaignRefinements.For(layout, knowsSurplus: true);
}
