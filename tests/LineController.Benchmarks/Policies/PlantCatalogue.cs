namespace LineController.Benchmarks.Policies;

/// <summary>The plants of the benchmark. In a name, 5x3 stands for five machines and three products.</summary>
internal static class PlantCatalogue
{
    public static IEnumerable<BenchmarkPlant> All =>
        SmallLines.All.Concat(Recipes.SelectMany(family => family).Select(RecipeWriter.Write));

    private static PlantRecipe[][] Recipes => [Serial, Mixed, WithSetups, WithPeaks, Maintained, Reentrant];

    private static PlantRecipe[] Serial =>
        [
            new("even-4", 4, 0.85),
            new("even-8", 8, 0.78),
            new("early-5", 5, 0.84) { Bottleneck = 1 },
            new("middle-5", 5, 0.88) { Bottleneck = 3 },
            new("late-5", 5, 0.84) { Bottleneck = 5 },
            new("late-8", 8, 0.8) { Bottleneck = 7 },
        ];

    private static PlantRecipe[] Mixed =>
        [
            new("mix-even-3x2", 3, 0.82) { Products = 2 },
            new("mix-late-4x5", 4, 0.8) { Products = 5, Bottleneck = 4 },
            new("mix-middle-3x10", 3, 0.78) { Products = 10, Bottleneck = 2 },
        ];

    private static PlantRecipe[] WithSetups =>
        [
            new("setups-2x2", 2, 0.75) { Products = 2, Setup = 8 },
            new("setups-3x4", 3, 0.72) { Products = 4, Setup = 7 },
            new("setups-2x10", 2, 0.65) { Products = 10, Setup = 3 },
            new("setups-late-5x3", 5, 0.78)
            {
                Products = 3,
                Setup = 4,
                Bottleneck = 4,
            },
            new("setups-sequence-2x5", 2, 0.7)
            {
                Products = 5,
                Setup = 6,
                SetupsDependOnSequence = true,
            },
            new("setups-first-only-3x4", 3, 0.72)
            {
                Products = 4,
                Setup = 8,
                SetupsOnlyOn = 1,
            },
            new("setups-third-only-4x3", 4, 0.75)
            {
                Products = 3,
                Setup = 8,
                SetupsOnlyOn = 3,
                Bottleneck = 3,
            },
        ];

    private static PlantRecipe[] WithPeaks =>
        [
            new("peaks-mild-3", 3, 0.75) { PeakLoad = 0.95 },
            new("peaks-over-5", 5, 0.72) { PeakLoad = 1.15 },
            new("peaks-over-late-4", 4, 0.75) { PeakLoad = 1.3, Bottleneck = 4 },
            new("peaks-together-3x3", 3, 0.72) { Products = 3, PeakLoad = 1.2 },
            new("peaks-in-turn-3x3", 3, 0.78)
            {
                Products = 3,
                PeakLoad = 1.7,
                PeaksTakeTurns = true,
            },
            new("peaks-setups-2x3", 2, 0.68)
            {
                Products = 3,
                PeakLoad = 1.05,
                Setup = 5,
            },
        ];

    private static PlantRecipe[] Maintained =>
        [
            new("maintenance-middle-5", 5, 0.8) { Maintained = [3], Bottleneck = 3 },
            new("maintenance-all-3", 3, 0.75) { Maintained = [1, 2, 3] },
            new("maintenance-last-3x3", 3, 0.78) { Products = 3, Maintained = [3] },
        ];

    private static PlantRecipe[] Reentrant =>
        [
            new("reentrant-twice-3", 3, 0.8)
            {
                Routes =
                [
                    [1, 2, 3, 1, 2, 3],
                ],
            },
            new("reentrant-hub-4", 4, 0.84)
            {
                Routes =
                [
                    [1, 2, 3, 2, 4, 2],
                ],
                Bottleneck = 2,
            },
            new("reentrant-crossing-3x2", 3, 0.78)
            {
                Products = 2,
                Routes =
                [
                    [1, 2, 1, 3],
                    [2, 1, 2, 3],
                ],
            },
        ];
}
