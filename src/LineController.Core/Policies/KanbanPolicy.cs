using LineController.Core.Model;
using LineController.Core.Policies.Refinements;

namespace LineController.Core.Policies;

/// <summary>Each operation loads while it has a free card, and the last one while stock is below the cap.</summary>
internal sealed class KanbanPolicy : PolicyRule
{
    public override Policy Policy => Policy.Kanban;

    public override string Name => "kanban";

    public override PolicyTables Tables => PolicyTables.Cap | PolicyTables.Cards | PolicyTables.Wheel;

    public override BufferSizing BufferSizing => BufferSizing.FitCards;

    public override OperationLimits LimitsOf(Operation operation, Layout layout, ControlSettings settings)
    {
        // Where no cards are given, the buffer's places do their job.
        if (operation.NextForAll is not null)
            return new OperationLimits { Cards = settings.Cards.GetValueOrDefault(operation.Next!.Name) };

        var product = layout.Plant.Products[operation.Product];
        return new OperationLimits { HedgingPoint = settings.Cap[product.Id] };
    }

    public override ControlSettings FirstGuess(Layout layout, IReadOnlyDictionary<string, double> estimate)
    {
        var caps = layout.LastSteps.ToDictionary(
            last => layout.Plant.Products[last.Product].Id,
            last => Math.Ceiling(estimate[last.Name])
        );
        return layout.Plant.Control with { Cap = caps };
    }

    public override TuningParameters TuningParametersFor(Layout layout) => new CardCounts(layout);

    public override IEnumerable<Refinement> RefinementsFor(Layout layout) =>
        CampaignRefinements.For(layout, knowsSurplus: false);

    public override string? KeyThatLimitsThroughput(ControlSettings settings) =>
        settings.Cards.Count > 0 ? "cards" : null;

    /// <summary>The tuner varies the cards between each operation and the next. The cap is the stock target.</summary>
    private sealed class CardCounts(Layout layout) : TuningParameters(layout)
    {
        private const double MostCards = 1e6;

        // With too few cards the line falls behind for ever and every step looks alike, so some starts have plenty.
        private static readonly double[] MultiplesOfEstimate = [4, 1, 2, 8, 16];

        public override IEnumerable<double[]> Starts(IReadOnlyDictionary<string, double> estimate)
        {
            var gaps = EvenGapsOf(estimate);
            foreach (var multiple in MultiplesOfEstimate)
                yield return [.. gaps.Select(gap => multiple * (gap + 1))];
        }

        public override double[] Legalise(double[] vector) => [.. Feeders.Zip(vector, LegalCards)];

        public override ControlSettings ToSettings(double[] vector, IReadOnlyList<double> stockTargets)
        {
            // Cards are named after the operation that takes the parts. All branches of an assembly share its number.
            var cards = Feeders
                .Zip(vector)
                .GroupBy(pair => pair.First.Next!.Name, pair => (int)pair.Second)
                .ToDictionary(branches => branches.Key, branches => branches.Max());
            return Layout.Plant.Control with { Cap = ByProductId(stockTargets.Select(ToHundredths)), Cards = cards };
        }

        // More cards than there is room for do nothing, and with fewer than a batch needs it could never start.
        private double LegalCards(Operation feeder, double cards)
        {
            var machines = feeder.Jobs.Select(job => Layout.Machines[job.Machine]).ToList();
            var room = feeder.Output!.Places + machines.Sum(machine => machine.Places);
            var fewest = machines.Max(machine => machine.Batch.Min);
            var usable = Math.Min(cards, Math.Min(room, MostCards));
            return Math.Round(Math.Max(usable, fewest));
        }
    }
}
