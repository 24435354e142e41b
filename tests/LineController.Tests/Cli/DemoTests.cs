using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace LineController.Tests.Cli;

/// <summary>'linectl demo', with its temporary files in a folder that the test can watch.</summary>
[Trait("Tier", "Slow")]
public sealed class DemoTests : IDisposable
{
    private const int LastHedgingPoint = 5;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("mqtt")]
    [InlineData("sparkplug")]
    [InlineData("modbus")]
    [InlineData("s7")]
    [InlineData("opcua")]
    public async Task The_demo_makes_parts_under_control_and_leaves_nothing_behind(string protocol)
    {
        // How many parts a fixed time gives depends on the computer, so the demo is stopped once it has made some.
        using var demo = StartDemo("--protocol", protocol, "--duration", "1h");
        await WaitForPartsAsync(demo, count: 3);
        await demo.Signal("TERM");

        Assert.Equal(0, demo.ExitCode);
        Assert.Equal(0, demo.Json.Number("mismatches"));
        Assert.InRange(demo.Json.Number("finished"), 1, demo.Json.Number("demanded") + LastHedgingPoint + 1);
        Assert.Empty(Directory.GetFileSystemEntries(folder.Root));
    }

    [Fact]
    public async Task The_demo_ends_by_itself_when_its_time_is_up()
    {
        using var demo = await StartDemo("--duration", "1s").Ended();

        Assert.Equal(0, demo.ExitCode);
        Assert.Equal(0, demo.Json.Number("mismatches"));
        Assert.Empty(Directory.GetFileSystemEntries(folder.Root));
    }

    private static async Task WaitForPartsAsync(Child demo, int count)
    {
        await demo.Logs("The live page: ");
        var page = Regex.Match(demo.Error, @"The live page: (\S+)").Groups[1].Value;
        using var http = new HttpClient { BaseAddress = new Uri(page) };
        var route = $"/api/lines/{LineFile.Load(Repository.Path("config", "demo.yaml")).Plant.Id}";
        await Check.Eventually(
            $"the line has finished {count} parts",
            () => http.GetStringAsync(route),
            state => JsonNode.Parse(state)!.Number("finished") >= count
        );
    }

    private Child StartDemo(params string[] options) =>
        Child.Linectl(["demo", .. options, "--json"], ("TMPDIR", folder.Root));
}
