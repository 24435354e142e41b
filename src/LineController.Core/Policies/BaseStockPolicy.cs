using LineController.Core.Model;

namespace LineController.Core.Policies;

/// <summary>
/// Echelon base-stock. It is the plain hedging rule under its name in inventory theory, where buffers have no limit. It
/// has none of hedging's refinements.
/// </summary>
internal sealed class BaseStockPolicy : HedgingPolicy
{
    public override Policy Policy => Policy.BaseStock;

    public override string Name => "base-stock";

    public override BufferSizing BufferSizing => BufferSizing.LeaveUnlimited;

    public override PolicyTables Tables => PolicyTables.HedgingPoint;

    public override IEnumerable<Refinement> RefinementsFor(Layout layout) => [];
}
