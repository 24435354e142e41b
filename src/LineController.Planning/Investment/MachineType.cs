using LineController.Core.Model;

namespace LineController.Planning.Investment;

/// <summary>An entry of the catalogue: a kind of machine that a station can have.</summary>
/// <param name="Station">The index of that station in the plant.</param>
/// <param name="RunningCost">The cost per unit of the plant's time while a new machine works or is blocked.</param>
/// <param name="SetupCost">The cost per unit of the plant's time while a machine is set up.</param>
/// <param name="Tolerance">The standard deviation of the quality parameter that its station sets.</param>
/// <param name="Bias">The mean error in that parameter.</param>
internal sealed record MachineType(
    Machine Machine,
    int Station,
    double Price,
    double RunningCost,
    double SetupCost,
    int Owned,
    int Age,
    int MaxCount,
    double Tolerance,
    double Bias
) : CatalogueEntry(Machine.Id, Price, RunningCost, Owned, Age, MaxCount)
{
    /// <summary>Whether it makes just one product.</summary>
    public bool IsDedicated => Machine.Products?.Count == 1;

    public bool CanMake(Product product) => Machine.Products is null || Machine.Products.Contains(product.Id);

    public override double ResaleValue(Finance finance, int age) => Price * finance.ResaleFactor(age);

    public override double AgeingFactor(Finance finance, int age) => finance.AgeingFactor(age);
}
