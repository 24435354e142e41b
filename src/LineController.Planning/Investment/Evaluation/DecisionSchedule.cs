namespace LineController.Planning.Investment.Evaluation;

/// <summary>
/// When a plan's decisions are made, and so which part of the plan holds at each node of the demand. A fixed plan has
/// a decision for each period. An adaptive plan waits for the demand: it has a decision at the start, and one after
/// each node that has a period after it.
/// </summary>
internal sealed class DecisionSchedule
{
    private readonly DemandTree demand;
    private readonly int typeCount;
    private readonly int[] decisionByNode;
    private readonly ILookup<int, int> nodesByDecision;

    // By adaptive decision: the node after which it is made. The first is the start, as the first node has no parent.
    private readonly int[] precedingNodes;

    public DecisionSchedule(CapacityStudy study, bool isAdaptive)
    {
        IsAdaptive = isAdaptive;
        demand = study.Demand;
        typeCount = study.Types.Count;
        precedingNodes = [.. demand.Nodes.Select(node => node.Parent).Distinct()];
        decisionByNode = [.. demand.Nodes.Select(DecisionFor)];
        nodesByDecision = Enumerable.Range(0, demand.Nodes.Count).ToLookup(node => decisionByNode[node]);
    }

    public bool IsAdaptive { get; }

    public int Count => nodesByDecision.Count;

    /// <summary>The node after which an adaptive decision is made, or <see cref="DemandTree.Start"/>.</summary>
    public int NodeBefore(int decision) => precedingNodes[decision];

    /// <summary>The period for which a decision sets the machines.</summary>
    public int PeriodOf(int decision)
    {
        if (!IsAdaptive)
            return decision;

        var node = NodeBefore(decision);
        return node == DemandTree.Start ? 0 : demand.Nodes[node].Period + 1;
    }

    /// <summary>The nodes of the demand that are met with a decision's machines.</summary>
    public int[] NodesOf(int decision) => [.. nodesByDecision[decision]];

    /// <summary>The decision of the period before, or null for the first.</summary>
    public int? Previous(int decision)
    {
        var parent = demand.Nodes[nodesByDecision[decision].First()].Parent;
        return parent == DemandTree.Start ? null : decisionByNode[parent];
    }

    /// <summary>The decisions of the next period that can follow this one. Each has a higher number.</summary>
    public int[] Next(int decision) => [.. Enumerable.Range(0, Count).Where(other => Previous(other) == decision)];

    /// <summary>A decision and all that can follow it.</summary>
    public int[] DecisionsFrom(int decision) =>
        [.. Enumerable.Range(0, Count).Where(other => IsAtOrAfter(other, decision))];

    /// <summary>How many machines of each type a plan has at a node.</summary>
    public int[] CountsAt(int[] plan, int node) => plan.AsSpan(decisionByNode[node] * typeCount, typeCount).ToArray();

    private int DecisionFor(DemandNode node) => IsAdaptive ? Array.IndexOf(precedingNodes, node.Parent) : node.Period;

    private bool IsAtOrAfter(int later, int earlier)
    {
        if (!IsAdaptive)
            return later >= earlier;

        var earlierNode = NodeBefore(earlier);
        return earlierNode == DemandTree.Start || demand.PathTo(NodeBefore(later)).Contains(earlierNode);
    }
}
