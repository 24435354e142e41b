using LineController.Core.Model;

namespace LineController.Core.Policies.Refinements;

/// <summary>Building ahead of peaks and planned stops. It has a pace for each product that meets any.</summary>
/// <param name="soundPaces">By product id.</param>
internal sealed class BuildingAhead(Dictionary<string, double> soundPaces) : Refinement
{
    // The pace starts this share of the way from the mean demand to the capacity, in logarithms.
    private const double ShareOfSpareCapacity = 0.35;

    // A few percent of pace matter as much as a tenth of a lot.
    private const double Damping = 0.3;

    public override RefinementKind Kind => RefinementKind.LookAhead;

    public override int Count => soundPaces.Count;

    /// <summary>Null if there is nothing to build ahead for.</summary>
    public static BuildingAhead? For(Layout layout)
    {
        var changing = new List<(int Product, List<LoadStretch> Stretches)>();
        foreach (var product in Enumerable.Range(0, layout.Plant.Products.Count))
        {
            var load = new KnownLoad(layout, product);
            if (load.HasChanges)
                changing.Add((product, load.Between(0, 2 * load.Span)));
        }
        if (changing.Count == 0)
            return null;

        var highestLoad = new CapacityAnalysis(layout).HighestLoad;
        var paces = new Dictionary<string, double>();
        foreach (var (product, stretches) in changing)
        {
            var firstSpan = stretches.FindAll(stretch => stretch.From < stretches[^1].To / 2);
            var neededPace = Math.Max(KnownLoad.PaceToKeepUp(firstSpan), KnownLoad.PaceToKeepUp(stretches));
            var meanDemand = firstSpan.Sum(stretch => stretch.Demand * stretch.Length) / firstSpan[^1].To;
            var meanLoad = highestLoad * Math.Max(meanDemand / layout.DesignDemand(product), 1);
            if (neededPace > 0)
                paces[layout.Plant.Products[product].Id] =
                    neededPace / Math.Pow(Math.Min(meanLoad, 1), ShareOfSpareCapacity);
        }
        return paces.Count > 0 ? new BuildingAhead(paces) : null;
    }

    public override ControlSettings ApplyTo(ControlSettings settings, IReadOnlyList<double> logFactors)
    {
        var paces = soundPaces.Values.Zip(logFactors, (pace, log) => ToFourDigits(pace * Math.Exp(Damping * log)));
        return settings with { LookAhead = soundPaces.Keys.Zip(paces).ToDictionary() };
    }
}
