using LineController.Core.Model;
using LineController.Core.Policies.Refinements;

namespace LineController.Core.Policies;

/// <summary>
/// Constant work in process: a product's first operation loads while its parts in process and in stock together are
/// below the cap. All other operations push.
/// </summary>
internal sealed class ConwipPolicy : PolicyRule
{
    public override Policy Policy => Policy.Conwip;

    public override string Name => "conwip";

    public override PolicyTables Tables => PolicyTables.Cap | PolicyTables.Campaigns;

    public override bool HasWholeCap => true;

    // The cap limits work in process too, so raising it changes more than the surplus.
    public override bool CanShiftSurplus => false;

    public override OperationLimits LimitsOf(Operation operation, Layout layout, ControlSettings settings)
    {
        if (operation.Inputs.Count > 0)
            return OperationLimits.None;

        // With stock on hand the hedging point is the tighter limit. With a backlog it is the cap on work in process.
        var cap = settings.Cap[layout.Plant.Products[operation.Product].Id];
        return new OperationLimits { HedgingPoint = cap, WipCap = (long)cap };
    }

    public override ControlSettings FirstGuess(Layout layout, IReadOnlyDictionary<string, double> estimate)
    {
        var caps = new Dictionary<string, double>();
        foreach (var route in layout.Operations.GroupBy(operation => operation.Product))
        {
            var highestPoint = route.Max(operation => estimate[operation.Name]);
            caps[layout.Plant.Products[route.Key].Id] = Math.Ceiling(highestPoint) + route.Count();
        }
        return layout.Plant.Control with { Cap = caps };
    }

    public override TuningParameters TuningParametersFor(Layout layout) => new ProductCaps(layout);

    public override IEnumerable<Refinement> RefinementsFor(Layout layout) =>
        CampaignRefinements.For(layout, knowsSurplus: true);

    public override string? KeyThatLimitsThroughput(ControlSettings settings) => "cap";

    /// <summary>The tuner varies one cap for each product.</summary>
    private sealed class ProductCaps(Layout layout) : TuningParameters(layout)
    {
        private const double HighestCap = 1e7;

        // With too low a cap the line falls behind for ever and every step looks alike, so some starts are high.
        private static readonly double[] MultiplesOfEstimate = [4, 1, 2, 8];

        public override IReadOnlyList<int[]> Chains => [Enumerable.Range(0, Layout.Plant.Products.Count).ToArray()];

        public override IEnumerable<double[]> Starts(IReadOnlyDictionary<string, double> estimate)
        {
            var highestPoints = Layout
                .Operations.GroupBy(operation => operation.Product, operation => estimate[operation.Name])
                .Select(points => points.Max())
                .ToList();
            foreach (var multiple in MultiplesOfEstimate)
                yield return [.. highestPoints.Select(point => multiple * (point + 1))];
        }

        public override double[] Legalise(double[] vector) =>
            [.. vector.Select(cap => Math.Round(Math.Clamp(cap, 1, HighestCap)))];

        public override ControlSettings ToSettings(double[] vector, IReadOnlyList<double> stockTargets) =>
            Layout.Plant.Control with
            {
                Cap = ByProductId(vector),
            };
    }
}
