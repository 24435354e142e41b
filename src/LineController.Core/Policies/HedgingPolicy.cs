using LineController.Core.Model;
using LineController.Core.Policies.Refinements;

namespace LineController.Core.Policies;

/// <summary>Each operation aims to be ahead of demand by its own hedging point (Bai and Gershwin).</summary>
internal class HedgingPolicy : PolicyRule
{
    public override Policy Policy => Policy.Hedging;

    public override string Name => "hedging";

    public override PolicyTables Tables =>
        PolicyTables.HedgingPoint
        | PolicyTables.Campaigns
        | PolicyTables.LookAhead
        | PolicyTables.Bottleneck
        | PolicyTables.BottleneckWeight;

    public override BufferSizing BufferSizing => BufferSizing.ShrinkOnTwin;

    public override OperationLimits LimitsOf(Operation operation, Layout layout, ControlSettings settings)
    {
        var limits = new OperationLimits { HedgingPoint = settings.HedgingPoint[operation.Name] };
        if (settings.BottleneckWeight > 1 && Bottlenecks.WatchedBy(operation, settings.Bottleneck, layout) is { } drum)
            return limits with { Watches = drum, ExtraWeight = settings.BottleneckWeight - 1 };
        return limits;
    }

    public override ControlSettings FirstGuess(Layout layout, IReadOnlyDictionary<string, double> estimate) =>
        layout.Plant.Control with
        {
            HedgingPoint = estimate,
        };

    public override TuningParameters TuningParametersFor(Layout layout) => new HedgingGaps(layout);

    public override IEnumerable<Refinement> RefinementsFor(Layout layout)
    {
        foreach (var campaigns in CampaignRefinements.For(layout, knowsSurplus: true))
            yield return campaigns;
        if (BuildingAhead.For(layout) is { } buildingAhead)
            yield return buildingAhead;
        if (WatchingBottleneck.For(layout) is { } watchingBottleneck)
            yield return watchingBottleneck;
    }

    /// <summary>The tuner varies how far each operation's hedging point lies above that of the next.</summary>
    private sealed class HedgingGaps(Layout layout) : TuningParameters(layout)
    {
        private const double WidestGap = 1e6;

        public override double LeastStep => 0.25;

        public override IEnumerable<double[]> Starts(IReadOnlyDictionary<string, double> estimate)
        {
            yield return GapsOf(estimate);
            yield return EvenGapsOf(estimate);
            yield return [.. Feeders.Select(MeanPartsInWork)];

            var settingsInFile = Layout.Plant.Control;
            if (settingsInFile.IsComplete)
                yield return GapsOf(settingsInFile.HedgingPoint);
        }

        public override double[] VectorOf(ControlSettings settings) => GapsOf(settings.HedgingPoint);

        // With no gaps, only the first operation holds parts back. So no later one splits a campaign.
        public override double[] FreshStart => new double[Feeders.Length];

        public override double[] Legalise(double[] vector) =>
            [.. vector.Select(gap => Math.Round(Math.Clamp(gap, 0, WidestGap), 2))];

        public override ControlSettings ToSettings(double[] vector, IReadOnlyList<double> stockTargets)
        {
            var hedgingPoint = Layout.Operations.ToDictionary(
                operation => operation.Name,
                operation => ToHundredths(stockTargets[operation.Product])
            );

            // From the end of each route back to its start, so that the next operation's point is already known.
            foreach (var (feeder, gap) in Feeders.Zip(vector).Reverse())
                hedgingPoint[feeder.Name] = ToHundredths(hedgingPoint[feeder.Next!.Name] + gap);

            return Layout.Plant.Control with
            {
                HedgingPoint = hedgingPoint,
            };
        }

        // By Little's law. It is all the gap that a line needs if it never fails.
        private double MeanPartsInWork(Operation operation) =>
            Layout.DesignDemand(operation.Product) * operation.Jobs.Average(job => job.CycleTime.Mean);
    }
}
