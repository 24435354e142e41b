using System.Numerics;
using LineController.Planning.Investment.Evaluation;
using LineController.Twin.Statistics;

namespace LineController.Planning.Investment.Induction;

/// <summary>Simulates the configurations that each decision may choose, and prices them for the induction.</summary>
internal sealed class OptionEvaluator(InvestmentEvaluator evaluator)
{
    // Progress is reported after each batch of so many configurations.
    private const int BatchSize = 64;

    private readonly CapacityStudy study = evaluator.Study;
    private readonly DecisionSchedule decisions = evaluator.Decisions;
    private readonly LeastCosts leastCosts = new(evaluator.Study);

    /// <summary>
    /// Returns each decision's options, in order of their least cost. Those that break a limit by themselves are left
    /// out.
    /// </summary>
    /// <param name="candidates">By decision: the configurations that it may choose. Repeats do no harm.</param>
    public List<DecisionOption>[] Evaluate(IEnumerable<IEnumerable<int[]>> candidates, Action<double>? progress = null)
    {
        // One thread takes a configuration through all its decisions, as they often share their simulations.
        var choicesByConfiguration = candidates
            .SelectMany((configurations, decision) => configurations.Select(counts => new Choice(decision, counts)))
            .GroupBy(choice => string.Join(' ', choice.Counts))
            .Select(choices => choices.DistinctBy(choice => choice.Decision).ToArray())
            .ToList();

        var options = Enumerable.Range(0, decisions.Count).Select(_ => new List<DecisionOption>()).ToArray();
        var done = 0;
        foreach (var batch in choicesByConfiguration.Chunk(BatchSize))
        {
            var priced = ParallelRuns.Times(
                batch.Length,
                evaluator.Threads,
                i => Array.ConvertAll(batch[i], Price),
                evaluator.Cancellation
            );
            foreach (var (choice, option) in batch.SelectMany(group => group).Zip(priced.SelectMany(group => group)))
            {
                if (option is not null)
                    options[choice.Decision].Add(WithLeastCost(option, choice.Decision));
            }

            done += batch.Length;
            progress?.Invoke((double)done / choicesByConfiguration.Count);
        }
        return Array.ConvertAll(options, CheapestFirst);
    }

    // Of options that cost the same, the smaller plant comes first, and so wins.
    private static List<DecisionOption> CheapestFirst(List<DecisionOption> options) =>
        [.. options.OrderBy(option => option.LeastCost).ThenBy(option => option.Counts.Sum())];

    private DecisionOption WithLeastCost(DecisionOption option, int decision) =>
        option with
        {
            LeastCost = leastCosts.Of(option, decisions.PeriodOf(decision)),
        };

    /// <summary>Returns null if the choice breaks a limit whatever the other decisions are.</summary>
    private DecisionOption? Price(Choice choice)
    {
        var period = decisions.PeriodOf(choice.Decision);
        var annuityFactor = study.Finance.AnnuityFactor(study.Demand.Periods);
        var weightAtStart = annuityFactor * study.Finance.DiscountFactor(period);
        var weightAtEnd = annuityFactor * study.Finance.DiscountFactor(period + 1);

        var probability = 0.0;
        var runningCosts = new double[study.Types.Count];
        var otherCost = 0.0;
        var shortNodes = BigInteger.Zero;
        var risk = 0.0;
        foreach (var index in decisions.NodesOf(choice.Decision))
        {
            var node = study.Demand.Nodes[index];
            var outcome = evaluator.OutcomeOf(choice.Counts, node);
            if (study.Limits.ShortfallRisk is not null && outcome.Overrun > 0)
            {
                shortNodes |= BigInteger.One << index;
                risk += node.Probability;
            }

            if (!LimitCheck.AllowsPeriod(study.Limits, outcome) || !LimitCheck.AllowsRisk(study.Limits, risk))
                return null;

            probability += node.Probability;
            otherCost += node.Probability * weightAtEnd * CostModel.CostBesidesMachines(study, outcome).Total;
            for (var type = 0; type < runningCosts.Length; type++)
                runningCosts[type] += node.Probability * weightAtEnd * outcome.RunningCosts[type];
        }
        return new DecisionOption(choice.Counts, probability * weightAtStart, runningCosts, otherCost, shortNodes);
    }

    /// <summary>A configuration at one decision.</summary>
    private sealed record Choice(int Decision, int[] Counts);
}
