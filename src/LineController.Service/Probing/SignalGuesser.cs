using LineController.Core.Files;
using LineController.Service.Signals;

namespace LineController.Service.Probing;

/// <summary>
/// Guesses a variable's role from what such variables are often called. The engineer has to check it.
/// </summary>
internal static class SignalGuesser
{
    private static readonly Dictionary<SignalRole, string[]> UsualNames = new()
    {
        [SignalRole.State] =
        [
            "state",
            "statecurrent",
            "currentstate",
            "machinestate",
            "status",
            "execution",
            "running",
        ],
        [SignalRole.Started] = ["started", "partsin", "infeed", "incount", "loaded", "prodconsumedcount"],
        [SignalRole.Finished] =
        [
            "finished",
            "partsout",
            "outfeed",
            "outcount",
            "good",
            "goodcount",
            "goodparts",
            "partcount",
            "prodprocessedcount",
        ],
        [SignalRole.Scrapped] =
        [
            "scrapped",
            "scrap",
            "scrapcount",
            "rejects",
            "rejectcount",
            "badcount",
            "proddefectivecount",
        ],
        [SignalRole.Reworked] = ["reworked", "rework", "reworkcount"],
        [SignalRole.Skipped] = ["skipped", "skipcount"],
        [SignalRole.Heartbeat] = ["heartbeat", "watchdog", "lifebit", "alive"],
        [SignalRole.BufferLevel] = ["bufferlevel", "level"],
    };

    /// <summary>Null if the name suggests no role.</summary>
    public static SignalRole? Guess(string variableName)
    {
        var lastPart = variableName.Split('/', '.')[^1];
        var plainName = Spelling.Plain(lastPart);
        foreach (var (role, names) in UsualNames)
        {
            if (names.Contains(plainName))
                return role;
        }
        return null;
    }
}
