using LineController.Core.Model;
using LineController.Core.Policies.Refinements;

namespace LineController.Core.Policies;

/// <summary>
/// A fixed product wheel. Once in each cycle, and in a fixed sequence, a product's first operation runs until it is its
/// cap ahead of demand. The later operations take the campaigns as they come.
/// </summary>
internal sealed class WheelPolicy : PolicyRule
{
    public override Policy Policy => Policy.Wheel;

    public override string Name => "wheel";

    public override PolicyTables Tables => PolicyTables.Cap | PolicyTables.Wheel;

    public override bool NeedsCycle => true;

    public override OperationLimits LimitsOf(Operation operation, Layout layout, ControlSettings settings)
    {
        if (operation.Inputs.Count > 0)
            return OperationLimits.None;

        return new OperationLimits { HedgingPoint = settings.Cap[layout.Plant.Products[operation.Product].Id] };
    }

    public override ControlSettings FirstGuess(Layout layout, IReadOnlyDictionary<string, double> estimate)
    {
        var given = layout.Plant.Control;
        var sound = new CampaignsByCycle(new ProductWheel(layout)).ApplyTo(given, logFactors: [0]);
        var cycle = given.Cycle ?? sound.Cycle!.Value;

        var caps = new Dictionary<string, double>();
        foreach (var route in layout.Operations.GroupBy(operation => operation.Product))
        {
            var highestPoint = route.Max(operation => estimate[operation.Name]);
            var demandOfCycle = cycle * layout.DesignDemand(route.Key);
            caps[layout.Plant.Products[route.Key].Id] = Math.Ceiling(highestPoint + demandOfCycle);
        }
        return given with { Cap = caps, Cycle = cycle, Sequence = sound.Sequence };
    }

    public override TuningParameters TuningParametersFor(Layout layout) => new CapsAlone(layout);

    public override IEnumerable<Refinement> RefinementsFor(Layout layout) =>
        [new CampaignsByCycle(new ProductWheel(layout)) { IsRequired = true }];

    public override bool Suits(Layout layout) => ProductWheel.IsNeededBy(layout);

    /// <summary>The caps are the stock targets, so the cycle is all that the tuner has to vary.</summary>
    private sealed class CapsAlone(Layout layout) : TuningParameters(layout)
    {
        public override IReadOnlyList<int[]> Chains => [];

        public override IEnumerable<double[]> Starts(IReadOnlyDictionary<string, double> estimate) =>
            [
                [],
            ];

        public override double[] Legalise(double[] vector) => vector;

        public override ControlSettings ToSettings(double[] vector, IReadOnlyList<double> stockTargets) =>
            Layout.Plant.Control with
            {
                Cap = ByProductId(stockTargets.Select(ToHundredths)),
            };
    }
}
