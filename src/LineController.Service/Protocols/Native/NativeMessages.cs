using System.Buffers;
using System.Text.Json;
using LineController.Core.Files;
using LineController.Core.Live;
using LineController.Service.Signals;

namespace LineController.Service.Protocols.Native;

/// <summary>
/// LineController's own topics and payloads, in both directions. What cannot be read is thrown as a
/// <see cref="FormatException"/>.
/// </summary>
internal static class NativeMessages
{
    public const int MaxBytes = 64 << 10;

    private const int MaxDepth = 16;
    private const int UsualBytes = 256;

    private static ReadOnlySpan<byte> ByteOrderMark => "\uFEFF"u8;

    /// <param name="kind">"machines" or "buffers".</param>
    /// <param name="what">"status" or "permit".</param>
    public static string Topic(string line, string kind, string id, string what) =>
        $"linecontroller/{line}/{kind}/{id}/{what}";

    /// <summary>The machine or station that a topic of that form is about.</summary>
    public static string IdIn(string topic) => topic.Split('/')[3];

    public static MachineStatus ReadMachine(string id, ReadOnlySequence<byte> payload) =>
        ReadObject(id, payload, ToMachineStatus);

    public static BufferStatus ReadBuffer(string id, ReadOnlySequence<byte> payload) =>
        ReadObject(id, payload, ToBufferStatus);

    public static Decision ReadPermit(string id, ReadOnlySequence<byte> payload) => ReadObject(id, payload, ToPermit);

    public static byte[] Write(Decision permit) => WriteObject(permit, WritePermitFields);

    public static byte[] Write(MachineStatus status) => WriteObject(status, WriteStatusFields);

    private static T ReadObject<T>(string id, ReadOnlySequence<byte> payload, Func<string, JsonElement, T> read)
    {
        using var document = Parse(payload);
        if (document.RootElement.ValueKind != JsonValueKind.Object)
            throw new FormatException("It is not a JSON object.");

        try
        {
            return read(id, document.RootElement);
        }
        catch (InvalidOperationException error)
        {
            throw new FormatException("A value is of the wrong type, or its text is not valid UTF-8.", error);
        }
    }

    // Some PLCs lead with a byte-order mark, or pad their strings with zeros.
    private static JsonDocument Parse(ReadOnlySequence<byte> payload)
    {
        if (payload.Length > MaxBytes)
            throw new FormatException($"It is larger than the limit of {MaxBytes >> 10} KB.");

        var bytes = payload.ToArray().AsMemory().TrimEnd((byte)0);
        if (bytes.Span.StartsWith(ByteOrderMark))
            bytes = bytes[ByteOrderMark.Length..];
        try
        {
            return JsonDocument.Parse(bytes, new JsonDocumentOptions { MaxDepth = MaxDepth });
        }
        catch (JsonException error)
        {
            throw new FormatException($"It is not JSON: it goes wrong at byte {error.BytePositionInLine + 1}.", error);
        }
    }

    private static MachineStatus ToMachineStatus(string id, JsonElement json)
    {
        var status = new MachineStatus(id)
        {
            Reason = JsonFields.Find(json, "reason") is { } reason ? ToReason(reason) : null,
            ScrapReason = JsonFields.Find(json, "scrapReason") is { } scrapReason ? ToReason(scrapReason) : null,
            ServersUp = (int?)JsonFields.Whole(json, "serversUp", 0, StationReader.MaxServers),
            Seq = JsonFields.Whole(json, "seq"),
            Steps = JsonFields.Map(json, "steps", ToStepCounters),
        }.WithTotals(ToStepCounters(json));
        if (JsonFields.Find(json, "state") is not { } word)
            return status;
        if (ToState(word) is { } state)
            return status with { State = state };

        // The counters are worth more than the word. If the machine has in fact stopped, it is soon seen to stall.
        var problem =
            $"Its state is {JsonFields.Quote(word)}, which is taken as up. "
            + "Have it say up, down, starved, blocked or setup.";
        return status with { State = ReportedState.Up, Problem = problem };
    }

    private static ReportedState? ToState(JsonElement state)
    {
        var word = state.ValueKind == JsonValueKind.String ? state.GetString() : null;
        return word?.Trim().ToLowerInvariant() switch
        {
            "up" => ReportedState.Up,
            "down" => ReportedState.Down,
            "starved" => ReportedState.Starved,
            "blocked" => ReportedState.Blocked,
            "setup" => ReportedState.Setup,
            _ => null,
        };
    }

    private static string? ToReason(JsonElement reason) =>
        SignalValues.Reason(reason.ValueKind == JsonValueKind.String ? reason.GetString()! : reason.GetRawText());

    private static StepCounters ToStepCounters(JsonElement step)
    {
        if (step.ValueKind != JsonValueKind.Object)
            throw new FormatException("Each of steps must be an object with counters.");

        var started = JsonFields.Whole(step, "started");
        var finished = JsonFields.Whole(step, "finished");
        var scrapped = JsonFields.Whole(step, "scrapped");
        return new StepCounters(
            started,
            finished,
            scrapped,
            WholeOrNull(step, "reworked"),
            WholeOrNull(step, "skipped")
        );
    }

    // Most lines have no use for these counters, and their PLCs are free to send something else under the names.
    private static long? WholeOrNull(JsonElement json, string name)
    {
        try
        {
            return JsonFields.Whole(json, name);
        }
        catch (FormatException)
        {
            return null;
        }
    }

    private static BufferStatus ToBufferStatus(string id, JsonElement json)
    {
        var level = JsonFields.Whole(json, "level", min: 0);
        var levels = JsonFields.Map(json, "levels", value => JsonFields.ToWhole(value, "levels", min: 0));
        return new BufferStatus(id, level, levels);
    }

    private static Decision ToPermit(string id, JsonElement json)
    {
        var loadUntil = JsonFields.Whole(json, "loadUntil") ?? throw new FormatException("loadUntil is missing.");
        var rate = JsonFields.Find(json, "rate")?.GetDouble() ?? 0;
        var seq = JsonFields.Whole(json, "seq") ?? 0;
        var ttlMs = JsonFields.Whole(json, "ttlMs", 0, int.MaxValue) ?? 0;
        var product = JsonFields.Find(json, "product")?.GetString();
        var step = JsonFields.Whole(json, "step", 0, int.MaxValue);
        var window = JsonFields.Whole(json, "window", 1, int.MaxValue);
        return new Decision(id, loadUntil, rate, seq, (int)ttlMs, product, (int?)step, (int?)window);
    }

    private static byte[] WriteObject<T>(T message, Action<Utf8JsonWriter, T> writeFields)
    {
        var buffer = new ArrayBufferWriter<byte>(UsualBytes);
        using (var json = new Utf8JsonWriter(buffer))
        {
            json.WriteStartObject();
            writeFields(json, message);
            json.WriteEndObject();
        }
        return buffer.WrittenSpan.ToArray();
    }

    private static void WritePermitFields(Utf8JsonWriter json, Decision permit)
    {
        json.WriteNumber("loadUntil", permit.LoadUntil);
        json.WriteNumber("rate", permit.Rate);
        json.WriteNumber("seq", permit.Seq);
        json.WriteNumber("ttlMs", permit.TtlMs);
        if (permit.Product is not null)
            json.WriteString("product", permit.Product);
        WriteIfGiven(json, "step", permit.Step);
        WriteIfGiven(json, "window", permit.Window);
    }

    private static void WriteStatusFields(Utf8JsonWriter json, MachineStatus status)
    {
        if (status.State is { } state)
            json.WriteString("state", state.ToString().ToLowerInvariant());
        if (status.Reason is not null)
            json.WriteString("reason", status.Reason);
        WriteIfGiven(json, "serversUp", status.ServersUp);
        WriteCounts(json, status.Totals());
        WriteIfGiven(json, "seq", status.Seq);
        if (status.Steps is null)
            return;

        json.WriteStartObject("steps");
        foreach (var (name, counts) in status.Steps)
        {
            json.WriteStartObject(name);
            WriteCounts(json, counts);
            json.WriteEndObject();
        }
        json.WriteEndObject();
    }

    private static void WriteCounts(Utf8JsonWriter json, StepCounters counts)
    {
        WriteIfGiven(json, "started", counts.Started);
        WriteIfGiven(json, "finished", counts.Finished);
        WriteIfGiven(json, "scrapped", counts.Scrapped);
        WriteIfGiven(json, "reworked", counts.Reworked);
        WriteIfGiven(json, "skipped", counts.Skipped);
    }

    private static void WriteIfGiven(Utf8JsonWriter json, string name, long? value)
    {
        if (value is not null)
            json.WriteNumber(name, value.Value);
    }
}
