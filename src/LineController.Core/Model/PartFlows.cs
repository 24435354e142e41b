namespace LineController.Core.Model;

/// <summary>
/// How many parts each operation has to work on for a given output, with scrap, rework and the parts that go past it.
/// </summary>
internal sealed class PartFlows
{
    // All three are by operation, in parts per time unit.
    private readonly double[] arriving;
    private readonly double[] sentBackTo;
    private readonly double[] unscrapped;

    /// <param name="operations">Each comes after those that feed it.</param>
    /// <param name="outputOf">By product: the good parts that are to leave the plant.</param>
    /// <param name="yieldOf">The share of an operation's loads that are not scrapped.</param>
    public PartFlows(IReadOnlyList<Operation> operations, Func<int, double> outputOf, Func<Operation, double> yieldOf)
    {
        arriving = new double[operations.Count];
        sentBackTo = new double[operations.Count];
        unscrapped = new double[operations.Count];

        // From the end of each route back to its start, since scrap and rework downstream add to the work upstream.
        foreach (var operation in operations.Reverse())
        {
            var leaving = operation.Next is { } next ? arriving[next.Index] : outputOf(operation.Product);
            Balance(operation, leaving, yieldOf(operation));
        }
    }

    /// <summary>The parts that come off the operation's machines and are not scrapped. Rework is among them.</summary>
    public double Unscrapped(Operation operation) => unscrapped[operation.Index];

    // The two balances are solved for the parts that arrive from the step before:
    //   loads = share · arriving + sent back to it
    //   leaving = (1 − share) · arriving + (1 − rework share) · yield · loads
    private void Balance(Operation operation, double leaving, double yield)
    {
        var fromLaterSteps = sentBackTo[operation.Index];
        var ownRework = operation.ReworkTo == operation ? operation.ReworkShare : 0;
        var unscrappedPerEntry = yield / (1 - yield * ownRework);
        var leavingPerEntry = (1 - operation.ReworkShare) * unscrappedPerEntry;

        var leavingPerArrival = 1 - operation.Share + operation.Share * leavingPerEntry;
        var arrivals = (leaving - leavingPerEntry * fromLaterSteps) / leavingPerArrival;
        arriving[operation.Index] = arrivals;
        unscrapped[operation.Index] = unscrappedPerEntry * (operation.Share * arrivals + fromLaterSteps);

        if (operation.ReworkTo is { } target)
            sentBackTo[target.Index] += operation.ReworkShare * unscrapped[operation.Index];
    }
}
