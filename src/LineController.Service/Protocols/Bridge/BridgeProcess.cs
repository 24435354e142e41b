using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Threading.Channels;
using LineController.Core.Files;

namespace LineController.Service.Protocols.Bridge;

/// <summary>A bridge has ended, is stuck, or has failed a call. Its message has no full stop at the end.</summary>
internal sealed class BridgeException(string message) : Exception(message);

/// <summary>
/// A child process that lends a protocol's library from Node.js, and is spoken to in lines of JSON. The other end is
/// src/bridge/requests.ts. Any thread may call it.
/// </summary>
internal sealed class BridgeProcess : IAsyncDisposable
{
    // Every caller waits for its answer, so the queue only fills if the bridge has stopped reading. Then calls fail.
    private const int MostQueuedRequests = 10_000;

    // This is well past the bridge's own timeouts. One that is slower is stuck, and is ended.
    private static readonly TimeSpan AnswerTimeout = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan ExitTimeout = TimeSpan.FromSeconds(2);

    private static readonly JsonSerializerOptions JsonOptions = new(JsonSerializerDefaults.Web)
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    };

    private readonly ConcurrentDictionary<int, TaskCompletionSource<JsonElement>> pendingCalls = new();
    private readonly Channel<string> requests = Channel.CreateBounded<string>(MostQueuedRequests);
    private readonly Process process;
    private readonly Task pumping;
    private volatile string? endCause;
    private volatile string? lastErrorLine;
    private int lastCallId;

    /// <summary>Starts the child process.</summary>
    public BridgeProcess(BridgeProgram program)
    {
        process = program.Start();
        process.ErrorDataReceived += (_, line) => KeepIfError(line.Data);
        process.BeginErrorReadLine();
        pumping = Task.WhenAll(Task.Run(ReadMessagesAsync), Task.Run(WriteRequestsAsync));
    }

    /// <summary>Raised with what the bridge reports without being asked.</summary>
    public event Action<JsonElement>? Reported;

    /// <summary>Raised with the cause when the process has ended.</summary>
    public event Action<string>? Ended;

    public bool IsUsable => endCause is null;

    public static T Read<T>(JsonElement json) => json.Deserialize<T>(JsonOptions)!;

    /// <summary>Calls one of the bridge's operations.</summary>
    /// <exception cref="BridgeException">The call has failed.</exception>
    public async Task<T> CallAsync<T>(string operation, object request, CancellationToken cancellation)
    {
        var id = Interlocked.Increment(ref lastCallId);
        var answer = new TaskCompletionSource<JsonElement>(TaskCreationOptions.RunContinuationsAsynchronously);
        pendingCalls[id] = answer;
        try
        {
            Enqueue(new Call(id, operation, request));
            var result = await answer.Task.WaitAsync(AnswerTimeout, cancellation);
            return result.ValueKind == JsonValueKind.Undefined ? default! : Read<T>(result);
        }
        catch (TimeoutException)
        {
            var cause = $"There was no answer within {AnswerTimeout.TotalSeconds} s";
            process.Kill();
            endCause = cause;
            throw new BridgeException(cause);
        }
        finally
        {
            pendingCalls.TryRemove(id, out _);
        }
    }

    public async ValueTask DisposeAsync()
    {
        // Closing its input tells the bridge to close its connections and exit.
        requests.Writer.TryComplete();
        if (await Task.WhenAny(pumping, Task.Delay(ExitTimeout)) != pumping)
            process.Kill();
        await pumping;
        process.Dispose();
    }

    private void KeepIfError(string? line)
    {
        if (line is not null && line.Contains("Error", StringComparison.Ordinal))
            lastErrorLine = Spelling.Shorten(line.Trim());
    }

    private void Enqueue(Call call)
    {
        var line = JsonSerializer.Serialize(call, JsonOptions);
        if (!IsUsable || !requests.Writer.TryWrite(line))
            throw new BridgeException(endCause ?? "The bridge is not keeping up");
    }

    private async Task WriteRequestsAsync()
    {
        try
        {
            await foreach (var request in requests.Reader.ReadAllAsync())
                await process.StandardInput.WriteLineAsync(request);
            process.StandardInput.Close();
        }
        catch (IOException)
        {
            // The bridge has ended, which ReadMessagesAsync sees too.
        }
    }

    private async Task ReadMessagesAsync()
    {
        try
        {
            while (await process.StandardOutput.ReadLineAsync() is { } line)
                Dispatch(JsonSerializer.Deserialize<Message>(line, JsonOptions)!);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            process.Kill();
        }
        await process.WaitForExitAsync();
        OnExited();
    }

    private void Dispatch(Message message)
    {
        if (message.Event is { } reported)
            Reported?.Invoke(reported);
        else if (message.Error is not null)
            pendingCalls.GetValueOrDefault(message.Id)?.TrySetException(new BridgeException(message.Error));
        else
            pendingCalls.GetValueOrDefault(message.Id)?.TrySetResult(message.Result);
    }

    private void OnExited()
    {
        var detail = lastErrorLine is null ? "" : $": {lastErrorLine}";
        endCause ??= $"The bridge has ended with code {process.ExitCode}{detail}";
        requests.Writer.TryComplete();
        foreach (var call in pendingCalls.Values)
            call.TrySetException(new BridgeException(endCause));
        Ended?.Invoke(endCause);
    }

    /// <summary>A line to the bridge.</summary>
    private sealed record Call(int Id, string Op, object Request);

    /// <summary>A line from the bridge. It has the result or the error of the call with that id, or an event.</summary>
    private sealed record Message(int Id, JsonElement Result, string? Error, JsonElement? Event);
}
