using System.Net;
using LineController.Core.Files;
using Microsoft.Extensions.Logging;

namespace LineController.Service.Infrastructure;

/// <summary>Every message that the service logs. Alerting rules use the event ids, so those never change.</summary>
internal static partial class Log
{
    [LoggerMessage(1, LogLevel.Information, "{Line}: under {Policy} control, with its journal in {Journal}")]
    public static partial void LineOpened(this ILogger logger, string line, string policy, string journal);

    [LoggerMessage(EventId = 2, Message = "{Line}: {Subject}: {Text}")]
    public static partial void Note(this ILogger logger, LogLevel level, string line, string subject, string text);

    [LoggerMessage(3, LogLevel.Warning, "{Line}: a bad message from {Source} was ignored: {Cause} ({Count} so far)")]
    public static partial void BadMessage(this ILogger logger, string line, string source, string cause, long count);

    [LoggerMessage(
        4,
        LogLevel.Error,
        "{Line}: the journal cannot be written, so no permits are given until it can: {Cause}"
    )]
    public static partial void JournalFailed(this ILogger logger, string line, string cause);

    [LoggerMessage(5, LogLevel.Information, "{Line}: the journal can be written again")]
    public static partial void JournalWritable(this ILogger logger, string line);

    [LoggerMessage(6, LogLevel.Critical, "{Line}: stopped on an error, and gives no more permits")]
    public static partial void LineFailed(this ILogger logger, Exception error, string line);

    [LoggerMessage(7, LogLevel.Information, "{Line}: took up the changes to {Path}")]
    public static partial void SettingsChanged(this ILogger logger, string line, string path);

    [LoggerMessage(8, LogLevel.Error, "{Line}: keeps its settings, as the changed file cannot be used: {Cause}")]
    public static partial void SettingsRefused(this ILogger logger, string line, string cause);

    [LoggerMessage(9, LogLevel.Information, "{Line}: tuned on the twin, and now runs on the new settings")]
    public static partial void Tuned(this ILogger logger, string line);

    [LoggerMessage(10, LogLevel.Error, "{Line}: tuning failed, so it keeps the settings that it has")]
    public static partial void TuningFailed(this ILogger logger, Exception error, string line);

    [LoggerMessage(11, LogLevel.Information, "{Line}: an operator at {From} did {Action}: {Request}")]
    public static partial void OperatorActed(
        this ILogger logger,
        string line,
        IPAddress? from,
        string action,
        string request
    );

    [LoggerMessage(12, LogLevel.Error, "{Line}: the forecast failed")]
    public static partial void ForecastFailed(this ILogger logger, Exception error, string line);

    [LoggerMessage(13, LogLevel.Critical, "A line is left out, and gets no permits: {Problem}")]
    public static partial void LineNotOpened(this ILogger logger, Problem problem);

    [LoggerMessage(14, LogLevel.Error, "{Line}: the report of a shift failed")]
    public static partial void ReportFailed(this ILogger logger, Exception error, string line);

    [LoggerMessage(20, LogLevel.Information, "Connected to the MQTT broker at {Broker}")]
    public static partial void Connected(this ILogger logger, string broker);

    [LoggerMessage(
        21,
        LogLevel.Warning,
        "No connection to the MQTT broker at {Broker}: {Cause} Trying again until there is."
    )]
    public static partial void NotConnected(this ILogger logger, string broker, string cause);

    [LoggerMessage(22, LogLevel.Information, "The embedded MQTT broker listens on {Address}")]
    public static partial void BrokerListening(this ILogger logger, string address);

    [LoggerMessage(23, LogLevel.Information, "HTTP listens on {Address}")]
    public static partial void HttpListening(this ILogger logger, string address);

    [LoggerMessage(24, LogLevel.Warning, "Port {Port} is taken, so HTTP takes a free one. Choose it with --http.")]
    public static partial void HttpPortTaken(this ILogger logger, int port);

    [LoggerMessage(25, LogLevel.Information, "Stopped")]
    public static partial void Stopped(this ILogger logger);

    [LoggerMessage(26, LogLevel.Information, "{Source}: connected to the OPC UA server at {Url}")]
    public static partial void ServerConnected(this ILogger logger, string source, string url);

    [LoggerMessage(27, LogLevel.Warning, "{Source}: no OPC UA session. {Cause} Trying again until there is one.")]
    public static partial void ServerNotConnected(this ILogger logger, string source, string cause);

    [LoggerMessage(40, LogLevel.Information, "{Source}: the device at {Address} answers")]
    public static partial void DeviceAnswers(this ILogger logger, string source, string address);

    [LoggerMessage(42, LogLevel.Warning, "{Source}: a machine's mayLoad could not be lowered, and is still on")]
    public static partial void FlagLeftOn(this ILogger logger, string source);

    [LoggerMessage(41, LogLevel.Warning, "{Source}: {Cause} Trying again until it answers.")]
    public static partial void DeviceFails(this ILogger logger, string source, string cause);

    [LoggerMessage(
        28,
        LogLevel.Warning,
        "The embedded MQTT broker hung up on {Sender}, which sent a packet of more than {Megabytes} MB"
    )]
    public static partial void PacketRefused(this ILogger logger, EndPoint? sender, uint megabytes);

    [LoggerMessage(30, LogLevel.Warning, "{Line}: {Kind} alarm for {Subject}: {Text}")]
    public static partial void AlarmRaised(this ILogger logger, string line, string kind, string subject, string text);

    [LoggerMessage(31, LogLevel.Information, "{Line}: the {Kind} alarm for {Subject} is over")]
    public static partial void AlarmOver(this ILogger logger, string line, string kind, string subject);
}
