using System.Numerics;
using LineController.Planning.Investment.Evaluation;

namespace LineController.Planning.Investment.Induction;

/// <summary>What the induction knows of one decision, whatever the state. A set of nodes has a bit for each.</summary>
internal sealed class Stage
{
    private readonly DemandTree demand;
    private readonly int[] nodes;

    /// <param name="laterStages">All stages by decision, of which only the later ones need to be there yet.</param>
    private Stage(InvestmentEvaluator evaluator, int decision, List<DecisionOption> options, Stage[] laterStages)
    {
        demand = evaluator.Study.Demand;
        nodes = evaluator.Decisions.NodesOf(decision);
        Decision = decision;
        Options = options;
        Next = evaluator.Decisions.Next(decision);
        LeastCostAfter = Next.Sum(next => laterStages[next].LeastCostFromHere);
    }

    public int Decision { get; }

    /// <summary>In order of their least cost. There is at least one.</summary>
    public List<DecisionOption> Options { get; }

    /// <inheritdoc cref="DecisionSchedule.Next"/>
    public int[] Next { get; }

    public bool IsLast => Next.Length == 0;

    /// <summary>The later decisions together cannot cost less than this.</summary>
    public double LeastCostAfter { get; }

    private double LeastCostFromHere => Options[0].LeastCost + LeastCostAfter;

    /// <summary>The stages by decision.</summary>
    public static Stage[] AllOf(InvestmentEvaluator evaluator, List<DecisionOption>[] options)
    {
        var stages = new Stage[options.Length];
        for (var decision = stages.Length - 1; decision >= 0; decision--)
            stages[decision] = new Stage(evaluator, decision, options[decision], stages);

        return stages;
    }

    /// <summary>Those of this decision's nodes that follow one of these nodes of the period before.</summary>
    public BigInteger NodesAfter(BigInteger parents) => parents.IsZero ? parents : SetOf(ChildrenOf(parents));

    /// <summary>The chance of reaching one of a set of this decision's nodes.</summary>
    public double ProbabilityOf(BigInteger set)
    {
        if (set.IsZero)
            return 0;

        var probability = 0.0;
        foreach (var node in nodes)
            probability += Contains(set, node) ? demand.Nodes[node].Probability : 0;

        return probability;
    }

    private IEnumerable<int> ChildrenOf(BigInteger parents) =>
        nodes.Where(node => Contains(parents, demand.Nodes[node].Parent));

    private static bool Contains(BigInteger set, int node) => !(set >> node).IsEven;

    private static BigInteger SetOf(IEnumerable<int> members) =>
        members.Aggregate(BigInteger.Zero, (set, node) => set | (BigInteger.One << node));
}
