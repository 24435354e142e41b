using LineController.Planning.Releases.Overloads;

namespace LineController.Tests.Releases;

/// <summary>What <c>linectl check</c> finds in a line's own releases and orders.</summary>
public sealed class OverloadTests : IDisposable
{
    // M2 is up for 80% of the time, so a part takes 2.5 of its minutes. M1 makes two parts for each good one.
    private const string Line = """
        line: shop
        timeUnit: minute
        machines: [{id: M1, cycleTime: 0.5, yield: 50%}, {id: M2, cycleTime: 2, mttf: 40, mttr: 10}]

        """;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("releases: [{quantity: 23, every: 60, until: 6000}]")]
    [InlineData("releases: [{quantity: 5000, at: 0}]")]
    [InlineData("orders: [{id: a, quantity: 20, due: 60}, {id: b, quantity: 20, due: 120}, {id: c, quantity: 900}]")]
    public void Work_that_fits_is_no_overload(string work) => Assert.Empty(Find(work));

    [Fact]
    public void Releases_that_keep_coming_too_fast_are_a_lasting_overload()
    {
        var overloads = Find("releases: [{quantity: 90, every: 60, until: 590}]");

        Assert.Equal(["M2", "M1"], overloads.Select(overload => overload.Station));
        AssertIs(new Overload("M2", OverloadKind.Lasting, From: 0, To: 600, Load: 90 * 2.5 / 60), overloads[0]);
        AssertIs(new Overload("M1", OverloadKind.Lasting, From: 0, To: 600, Load: 90 * 1.0 / 60), overloads[1]);
    }

    [Fact]
    public void A_peak_is_named_by_its_own_period()
    {
        var overloads = Find(
            "releases: [{quantity: 10, every: 60, until: 1190}, {quantity: 20, at: 300, every: 60, until: 410}]"
        );

        AssertIs(new Overload("M2", OverloadKind.Peak, 300, 420, Load: 30 * 2.5 / 60), Assert.Single(overloads));
    }

    [Fact]
    public void Orders_that_cannot_all_be_on_time_are_named_by_their_window()
    {
        var overloads = Find(
            """
            orders:
              - {id: a, quantity: 4, due: 60}
              - {id: b, quantity: 20, release: 100, due: 160}
              - {id: c, quantity: 28, release: 120, due: 200}
            """
        );

        AssertIs(new Overload("M2", OverloadKind.DueTimes, 100, 200, Load: 48 * 2.5 / 100), Assert.Single(overloads));
    }

    [Fact]
    [Trait("Tier", "Slow")]
    public async Task Check_says_no_to_a_plan_that_overloads_a_station_and_says_what_would_help()
    {
        var line = folder.Write("line.yaml", Line + "control: {policy: push}");
        var plan = folder.Write("plan.csv", "at,quantity\n0,30\n60,30\n120,30\n180,30\n");

        using var run = await Child.RunLinectl("check", line, "--plan", plan, "--json");

        Assert.Equal(1, run.ExitCode);
        Assert.Equal("lasting", run.Json["overloads"]![0]!.Text("kind"));
        Assert.Contains("overload M2: from the start to 4 hours they take 125.0% of its time", run.Error);
        Assert.Contains("Release at least 20.0% less", run.Error);
    }

    private static List<Overload> Find(string work) => OverloadFinder.Find(new Layout(Lines.Parse(Line + work)));

    private static void AssertIs(Overload expected, Overload actual) =>
        Assert.Equal(expected, actual with { Load = Math.Round(actual.Load, 9), To = Math.Round(actual.To, 9) });
}
