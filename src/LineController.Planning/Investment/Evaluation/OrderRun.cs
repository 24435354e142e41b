namespace LineController.Planning.Investment.Evaluation;

/// <summary>
/// One simulated run of a period's orders. Times are in the plant's unit. The property names are stored in checkpoints.
/// </summary>
/// <param name="FirstOut">When the first part left the plant.</param>
/// <param name="Busy">
/// By type: the time that all its machines spent working or blocked, as Ramos counts it, or its members at machines.
/// </param>
/// <param name="Setups">By type: the time that all its machines spent being set up.</param>
/// <param name="Shares">By product and then by type: the type's share of the product's parts at its station.</param>
/// <param name="Held">The mean of the parts in stock or in process. It is zero except under hedging control.</param>
internal sealed record OrderRun(
    double Makespan,
    double FirstOut,
    double[] Busy,
    double[] Setups,
    double[][] Shares,
    double Held
)
{
    /// <summary>How many parts had left by <see cref="FirstOut"/>. It is more than one after a batch.</summary>
    public long PartsFirstOut { get; init; }
}
