using static LineController.Tests.Support.JsonPaths;

namespace LineController.Tests.Polling;

/// <summary>The service in control of a peer's two PLCs.</summary>
internal static class PolledLine
{
    private const string Token = "a-token-for-this-test-alone";

    public static RunningService Serve(TempFolder folder, string site, string line = Peer.Line) =>
        new(
            [folder.Write("line.yaml", line), "--site", folder.Write("site.yaml", site), "--data", folder["data"]],
            ("LINECONTROLLER_TOKEN", Token)
        );

    /// <summary>
    /// Waits until the line has been at its hedging point, with no alarm, while more parts were demanded.
    /// </summary>
    public static async Task UntilAtDemand(RunningService service)
    {
        var before = await service.Until("test", "it is at its hedging point", IsAtHedgingPoint);
        await service.Until("test", "it has kept up with the demand", state =>
            IsAtHedgingPoint(state) && !state.Alarms().Any() && state.Number("demanded") > before.Number("demanded") + 4
        );
    }

    /// <summary>
    /// Holds the line, waits until the books show every part that the peer has made, and stops the service.
    /// </summary>
    public static async Task ExpectBooksToEqual(RunningService service, Peer peer)
    {
        service.Http.DefaultRequestHeaders.Authorization = new("Bearer", Token);
        using var held = await service.Http.PostAsync(
            "/api/lines/test/hold",
            new StringContent("{}", null, "application/json")
        );
        held.EnsureSuccessStatusCode();
        var before = await service.State("test");
        await service.Until("test", "the books equal the floor, once that has stood still", state =>
            state.Number("demanded") > before.Number("demanded") + 2
            && state.Number("finished") == peer.Said("made")[^1].Number("made")
        );

        var stopped = await service.Process.Signal("TERM");
        Assert.Equal(0, stopped.ExitCode);
    }
}
