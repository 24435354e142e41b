using System.Text;

namespace LineController.Benchmarks.Policies;

/// <summary>Writes the line file of a <see cref="PlantRecipe"/>. The mean demand is one part a minute in all.</summary>
internal sealed class RecipeWriter
{
    private const int PeakInterval = 200;
    private const int PeakLength = 50;
    private const int Peaks = 50;

    private const int MaintenanceInterval = 480;
    private const int MaintenanceLength = 40;

    private readonly PlantRecipe recipe;
    private readonly Random random;
    private readonly double[] demands;
    private readonly StringBuilder text = new();

    private RecipeWriter(PlantRecipe recipe)
    {
        this.recipe = recipe;

        // A string's own hash code differs from run to run.
        random = new Random(recipe.Name.Aggregate(0, (seed, letter) => (31 * seed + letter) % 1_000_003));

        // A few products make up most of the demand, as in most plants.
        double[] weights = [.. Enumerable.Range(1, recipe.Products).Select(rank => Between(0.8, 1.2) / rank)];
        demands = [.. weights.Select(weight => weight / weights.Sum())];
    }

    public static BenchmarkPlant Write(PlantRecipe recipe) => new(recipe.Name, new RecipeWriter(recipe).ToYaml());

    private string ToYaml()
    {
        text.Append(null, $"line: {recipe.Name}\nmachines:\n");
        var usual = new MachineFigures(recipe.Load, Mttf: Between(40, 80), Mttr: Between(3, 6));
        for (var machine = 1; machine <= recipe.Machines; machine++)
            WriteMachine(machine, recipe.Bottleneck is null ? usual : DrawUneven(machine));

        text.Append("products:\n");
        for (var product = 0; product < recipe.Products; product++)
            WriteProduct(product);
        return text.ToString();
    }

    private MachineFigures DrawUneven(int machine) =>
        machine == recipe.Bottleneck
            ? new MachineFigures(recipe.Load, Mttf: Between(40, 80), Mttr: Between(6, 10))
            : new MachineFigures(recipe.Load * Between(0.7, 0.88), Mttf: Between(40, 80), Mttr: Between(1.5, 4));

    private void WriteMachine(int machine, MachineFigures figures)
    {
        var isMaintained = recipe.Maintained.Contains(machine);
        var maintenanceShare = isMaintained ? (double)MaintenanceLength / MaintenanceInterval : 0;
        var availability = (1 - maintenanceShare) * figures.Mttf / (figures.Mttf + figures.Mttr);
        var workingShare = figures.Load * availability;
        text.Append(null, $"  - id: M{machine}\n    cycleTime: {workingShare / VisitRate(machine):0.####}\n");
        text.Append(null, $"    mttf: {figures.Mttf:0.#}\n    mttr: {figures.Mttr:0.##}\n");

        if (recipe.Setup > 0 && (recipe.SetupsOnlyOn ?? machine) == machine)
            WriteSetups();
        if (isMaintained)
        {
            var first = MaintenanceInterval * machine / recipe.Machines;
            var stop = $"from: {first}, every: {MaintenanceInterval}, takes: {MaintenanceLength}";
            text.Append(null, $"    maintenance: [{{{stop}}}]\n");
        }
    }

    private double VisitRate(int machine)
    {
        if (recipe.Routes is not { } routes)
            return demands.Sum();

        return routes.Zip(demands, (route, demand) => demand * route.Count(step => step == machine)).Sum();
    }

    private void WriteSetups()
    {
        text.Append(null, $"    setup: {recipe.Setup}\n");
        if (!recipe.SetupsDependOnSequence)
            return;

        text.Append("    setups:\n");
        for (var from = 0; from < recipe.Products; from++)
        {
            foreach (var to in Enumerable.Range(0, recipe.Products).Except([from]))
            {
                var factor = to > from ? Between(0.3, 0.8) : Between(1.3, 2.2);
                text.Append(null, $"      - {{from: P{from + 1}, to: P{to + 1}, time: {recipe.Setup * factor:0.#}}}\n");
            }
        }
    }

    private void WriteProduct(int product)
    {
        text.Append(null, $"  - id: P{product + 1}\n");
        if (recipe.Routes is { } routes)
            text.Append(null, $"    route: [{string.Join(", ", routes[product].Select(step => $"M{step}"))}]\n");

        if (recipe.PeakLoad is { } peakLoad)
            WriteSchedule(product, peakFactor: peakLoad / recipe.Load);
        else
            text.Append(null, $"    demand: {demands[product]:0.####}\n");
    }

    // The time between peaks makes up for them, so the mean is kept. The schedule ends on that lower rate.
    private void WriteSchedule(int product, double peakFactor)
    {
        var peak = demands[product] * peakFactor;
        var lull = (demands[product] * PeakInterval - peak * PeakLength) / (PeakInterval - PeakLength);
        var turn = recipe.PeaksTakeTurns ? product % (PeakInterval / PeakLength - 1) : 0;

        text.Append(null, $"    demand:\n      - {{from: 0, rate: {lull:0.####}}}\n");
        for (var number = 1; number <= Peaks; number++)
        {
            var end = number * PeakInterval - turn * PeakLength;
            text.Append(null, $"      - {{from: {end - PeakLength}, rate: {peak:0.####}}}\n");
            text.Append(null, $"      - {{from: {end}, rate: {lull:0.####}}}\n");
        }
    }

    private double Between(double low, double high) => low + (high - low) * random.NextDouble();

    private sealed record MachineFigures(double Load, double Mttf, double Mttr);
}
