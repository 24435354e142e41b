using LineController.Core.Model;

namespace LineController.Core.Policies.Refinements;

/// <summary>Campaigns that begin when a product has fallen a lot behind. It has a number for each product.</summary>
internal sealed class CampaignsByLot : Refinement
{
    // The best lots grow with this power of a product's demand, a little faster than economic lots do.
    private const double PowerOfDemand = 0.6;
    private const double LargestLot = 1e6;

    private readonly IReadOnlyList<Product> products;
    private readonly IReadOnlyList<string> sequence;
    private readonly double[] soundLots;

    public CampaignsByLot(Layout layout, ProductWheel wheel, bool inSequence)
    {
        products = layout.Plant.Products;
        sequence = inSequence ? wheel.SequenceOfIds : [];

        // Together, the lots are what the products fall behind between their turns in the shortest cycle.
        var drifts = products.Select((_, p) => layout.DesignDemand(p) * Math.Max(1 - wheel.ShareOfTime(p), 0)).ToList();
        var weights = drifts.ConvertAll(drift => Math.Pow(drift, PowerOfDemand));
        var partsPerWeight = weights.Sum() > 0 ? wheel.ShortestCycle * drifts.Sum() / weights.Sum() : 0;
        soundLots = [.. weights.Select(weight => Math.Max(weight * partsPerWeight, 1))];
    }

    public override RefinementKind Kind => RefinementKind.Campaigns;

    public override int Count => products.Count;

    public override ControlSettings ApplyTo(ControlSettings settings, IReadOnlyList<double> logFactors)
    {
        var lots = soundLots.Zip(logFactors, (lot, log) =>
            (int)Math.Round(Math.Clamp(lot * Math.Exp(log), 1, LargestLot))
        );
        return settings with
        {
            Lot = products.Select(product => product.Id).Zip(lots).ToDictionary(),
            Sequence = sequence,
        };
    }
}
