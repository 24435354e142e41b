using LineController.Core.Model;
using LineController.Core.Policies.Refinements;

namespace LineController.Core.Policies;

/// <summary>
/// Drum-buffer-rope (Goldratt). The bottleneck is the drum: it follows demand, and aims to be its cap ahead. The rope
/// releases a raw part whenever fewer than a set number are on their way to the drum. All other operations push.
/// </summary>
internal sealed class DrumBufferRopePolicy : PolicyRule
{
    public override Policy Policy => Policy.DrumBufferRope;

    public override string Name => "drum-buffer-rope";

    public override PolicyTables Tables =>
        PolicyTables.Cap | PolicyTables.Bottleneck | PolicyTables.Rope | PolicyTables.Wheel;

    public override OperationLimits LimitsOf(Operation operation, Layout layout, ControlSettings settings)
    {
        var product = layout.Plant.Products[operation.Product].Id;
        if (Bottlenecks.WatchedBy(operation, settings.Bottleneck, layout) is { } endOfRope)
            return new OperationLimits { Cards = settings.Rope[product], Watches = endOfRope };

        // A product that never comes to the bottleneck is paced where it starts.
        var isDrum = operation == Bottlenecks.DrumOf(operation.Product, settings.Bottleneck, layout);
        return isDrum || operation.Inputs.Count == 0
            ? new OperationLimits { HedgingPoint = settings.Cap[product] }
            : OperationLimits.None;
    }

    public override ControlSettings FirstGuess(Layout layout, IReadOnlyDictionary<string, double> estimate)
    {
        var parameters = new RopeLengths(layout);
        var ropes = parameters.Legalise(parameters.Starts(estimate).First());
        var caps = layout.LastSteps.Select(last => estimate[(parameters.DrumOf(last.Product) ?? last).Name]);
        return parameters.ToSettings(ropes, [.. caps.Select(cap => Math.Ceiling(cap))]);
    }

    public override TuningParameters TuningParametersFor(Layout layout) => new RopeLengths(layout);

    public override IEnumerable<Refinement> RefinementsFor(Layout layout) =>
        CampaignRefinements.For(layout, knowsSurplus: false);

    public override string? KeyThatLimitsThroughput(ControlSettings settings) => "rope";

    /// <summary>The tuner varies one rope for each product. The cap is the stock target.</summary>
    private sealed class RopeLengths(Layout layout) : TuningParameters(layout)
    {
        private const double LongestRope = 1e6;

        // With too short a rope the line falls behind for ever and every step looks alike, so some starts are long.
        private static readonly double[] MultiplesOfEstimate = [4, 1, 2, 8, 16];

        private readonly string bottleneck = layout.Plant.Control.Bottleneck ?? Bottlenecks.Find(layout);

        public override IReadOnlyList<int[]> Chains => [Enumerable.Range(0, Layout.Plant.Products.Count).ToArray()];

        public Operation? DrumOf(int product) => Bottlenecks.DrumOf(product, bottleneck, Layout);

        public override IEnumerable<double[]> Starts(IReadOnlyDictionary<string, double> estimate)
        {
            var partsBeforeDrum = new List<double>();
            foreach (var route in Layout.Operations.GroupBy(operation => operation.Product))
            {
                var drum = DrumOf(route.Key) ?? route.First();
                partsBeforeDrum.Add(route.Max(operation => estimate[operation.Name]) - estimate[drum.Name]);
            }
            foreach (var multiple in MultiplesOfEstimate)
                yield return [.. partsBeforeDrum.Select(parts => multiple * (parts + 1))];
        }

        public override double[] Legalise(double[] vector) =>
            [.. vector.Select(rope => Math.Round(Math.Clamp(rope, 1, LongestRope)))];

        public override ControlSettings ToSettings(double[] vector, IReadOnlyList<double> stockTargets) =>
            Layout.Plant.Control with
            {
                Bottleneck = bottleneck,
                Cap = ByProductId(stockTargets.Select(ToHundredths)),
                Rope = ByProductId(vector).ToDictionary(rope => rope.Key, rope => (int)rope.Value),
            };
    }
}
