using LineController.Twin.Statistics;

namespace LineController.Planning.Releases;

/// <summary>The ways to plan releases, by the names that <c>--method</c> takes.</summary>
internal static class ReleaseMethods
{
    /// <summary>The method that all others are compared with.</summary>
    public const string Baseline = "least-squares";

    private const string FixedLeadTime = "fixed-lead-time";
    private const string SpsaAll = "spsa-all";
    private const string AsDemanded = "as-demanded";
    private const string Refine = "refine";
    private const string SpsaRelease = "spsa-release";

    private static readonly Dictionary<string, Action<PlanSearch>> ByName = CreateMethods();

    public static IReadOnlyCollection<string> Names => ByName.Keys;

    /// <summary>
    /// Those that are tried when none is named. The quick ones come first, in case the user interrupts.
    /// </summary>
    public static IReadOnlyList<string> Defaults { get; } = [Baseline, FixedLeadTime, AsDemanded, Refine];

    /// <summary>The same where the functions are to be saved.</summary>
    public static IReadOnlyList<string> FittingDefaults { get; } = [Baseline, FixedLeadTime, SpsaAll];

    /// <summary>False for a method that decides on the releases themselves, with no LP.</summary>
    public static bool FitsFunctions(string method) => method is not (AsDemanded or Refine or SpsaRelease);

    /// <summary>Runs a method, which leaves its best plan with the search.</summary>
    public static void Run(string method, PlanSearch search) => ByName[method](search);

    private static Dictionary<string, Action<PlanSearch>> CreateMethods()
    {
        var methods = new Dictionary<string, Action<PlanSearch>>
        {
            [Baseline] = search => search.EvaluateOnly(search.LeastSquaresFit),
            [FixedLeadTime] = search => search.EvaluateOnly(FixedLeadTimes.Fit(search.Study, search.Observations)),
            [AsDemanded] = search => search.Adopt(NeededReleases.AsDemanded(search.Study)),
            [Refine] = search => new ReleaseRefinement(search).Run(),
            [SpsaAll] = search => new SpsaOnFunctions(search, perPeriod: false).Run(),
            ["spsa-each"] = search => new SpsaOnFunctions(search, perPeriod: true).Run(),
            [SpsaRelease] = SpsaOnReleases.Run,
            ["cf-all"] = search => new WeightedRefit(search, perPeriod: false, keepsWeights: false).Run(),
            ["cf-each"] = search => new WeightedRefit(search, perPeriod: true, keepsWeights: false).Run(),
            ["cf-keep-weight"] = search => new WeightedRefit(search, perPeriod: true, keepsWeights: true).Run(),
        };
        foreach (var model in Enum.GetValues<RegressionModel>())
        {
            foreach (var selection in Enum.GetValues<Selection>())
            {
                var name = $"regression-{(int)model}-{selection.ToString().ToLowerInvariant()}";
                methods.Add(name, search => RunRegression(search, model, selection));
            }
        }
        return methods;
    }

    private static void RunRegression(PlanSearch search, RegressionModel model, Selection selection) =>
        search.EvaluateOnly(ProductBasedFunctions.Fit(search.Study, search.Observations, model, selection));
}
