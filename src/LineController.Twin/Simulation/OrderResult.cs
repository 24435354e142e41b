using LineController.Core.Model;
using LineController.Twin.Statistics;

namespace LineController.Twin.Simulation;

/// <summary>How the orders fared in a simulation.</summary>
/// <param name="Makespan">When the last order was completed. Null unless every run completed them all.</param>
/// <param name="Completed">The share of orders completed within the horizon.</param>
/// <param name="Lateness">
/// Completion less due date, averaged over the orders that have one. Null if none has, or if any order is incomplete.
/// </param>
/// <param name="Tardiness">The same, with early orders counted as zero.</param>
/// <param name="Late">The share of those orders that were late.</param>
public sealed record OrderResult(
    Estimate? Makespan,
    Estimate Completed,
    Estimate? Lateness,
    Estimate? Tardiness,
    Estimate? Late
)
{
    // An order that misses its due date by no more than rounding is on time.
    private const double OnTimeTolerance = 1e-9;

    /// <summary>
    /// Of the orders with a due date, the share that were completed by it. One that is still open at the horizon is not
    /// on time. Null if none has a due date.
    /// </summary>
    public Estimate? OnTime { get; private init; }

    /// <summary>Null if there are no orders.</summary>
    /// <param name="product">The id of the only product to count, or null for all.</param>
    internal static OrderResult? Summarise(
        Layout layout,
        IReadOnlyList<ReplicationOutcome> outcomes,
        string? product = null
    )
    {
        var orders = layout.Orders.Entries.Where(entry => Counts(entry.Order)).ToList();
        if (orders.Count == 0)
            return null;

        var runs = outcomes.Select(outcome => outcome.Completions.Where(done => Counts(done.Order)).ToList()).ToList();
        var completed = Estimate.Of(runs.Select(run => (double)run.Count / orders.Count));
        var latenessByRun = runs.Select(LatenessOfDueOrders).ToList();
        var onTime = ShareOnTime(latenessByRun, dueOrders: orders.Count(entry => entry.Order.Due is not null));
        if (runs.Any(run => run.Count < orders.Count))
            return new OrderResult(null, completed, null, null, null) { OnTime = onTime };

        var makespan = Estimate.Of(runs.Select(LastCompletion));
        if (orders.All(entry => entry.Order.Due is null))
            return new OrderResult(makespan, completed, null, null, null);

        return new OrderResult(
            makespan,
            completed,
            Lateness: MeanOverOrders(latenessByRun, lateness => lateness),
            Tardiness: MeanOverOrders(latenessByRun, lateness => Math.Max(lateness, 0)),
            Late: MeanOverOrders(latenessByRun, lateness => lateness > OnTimeTolerance ? 1 : 0)
        )
        {
            OnTime = onTime,
        };

        bool Counts(Order order) => product is null || order.Product == product;
    }

    private static Estimate? ShareOnTime(List<double[]> latenessByRun, int dueOrders)
    {
        if (dueOrders == 0)
            return null;

        var counts = latenessByRun.Select(run => run.Count(lateness => lateness <= OnTimeTolerance));
        return Estimate.Of(counts.Select(count => (double)count / dueOrders));
    }

    private static double LastCompletion(IReadOnlyList<OrderCompletion> run) => run.Max(completion => completion.At);

    private static double[] LatenessOfDueOrders(IReadOnlyList<OrderCompletion> run)
    {
        var withDueDate = run.Where(completion => completion.Order.Due is not null);
        return [.. withDueDate.Select(completion => completion.At - completion.Order.Due!.Value)];
    }

    private static Estimate MeanOverOrders(List<double[]> latenessByRun, Func<double, double> figure) =>
        Estimate.Of(latenessByRun.Select(run => run.Average(figure)));
}
