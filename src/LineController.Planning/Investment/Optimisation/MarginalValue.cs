using LineController.Twin.Statistics;

namespace LineController.Planning.Investment.Optimisation;

/// <summary>
/// How the cost per period would change with one more machine or member in every period. Below zero, it pays.
/// </summary>
/// <param name="Operating">The change in operating and shortage cost, with the buffers sized again.</param>
/// <param name="OperatingAsSized">The same with the buffers as they were.</param>
/// <param name="Total">The change with the machine's price and salvage too, and the buffers sized again.</param>
internal sealed record MarginalValue(
    CatalogueEntry Type,
    Estimate Operating,
    Estimate OperatingAsSized,
    Estimate Total
);
