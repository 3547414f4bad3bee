using System.Net;
using System.Text.Json;
using Fnvi.Core.Studies;
using FnviService.Api;
using FnviService.JobTypes;
using FnviService.Storage;

namespace FnviService.Commands;

/// <summary>
/// The public API from the outside. Every call is safe to repeat, and is repeated while the service is busy or
/// restarting.
/// </summary>
internal sealed class ServiceClient : IDisposable
{
    // A wrong address should fail soon; a service that has answered once is worth waiting for.
    private static readonly TimeSpan FirstLimit = TimeSpan.FromSeconds(3),
        LaterLimit = TimeSpan.FromMinutes(5);

    private readonly HttpClient http;
    private bool answered;

    public ServiceClient(Uri server, string? key)
    {
        http = new(
            new SocketsHttpHandler
            {
                AutomaticDecompression = server.IsLoopback ? DecompressionMethods.None : DecompressionMethods.All,
                UseProxy = !server.IsLoopback,
                ConnectTimeout = TimeSpan.FromSeconds(10),
            }
        )
        {
            BaseAddress = new(server.AbsoluteUri.TrimEnd('/') + "/"),
            Timeout = TimeSpan.FromMinutes(10),
        };
        http.DefaultRequestHeaders.Authorization = string.IsNullOrWhiteSpace(key) ? null : new("Bearer", key.Trim());
    }

    /// <summary>An answer that has begun, and then sends nothing for so long, is asked for again.</summary>
    public TimeSpan StallLimit { get; init; } = TimeSpan.FromMinutes(2);

    // Without any password that the address may hold.
    private string Origin => http.BaseAddress!.GetComponents(UriComponents.SchemeAndServer, UriFormat.UriEscaped);

    /// <summary>The job, and whether an earlier post with this key made it.</summary>
    public Task<(JobView Job, bool Replayed)> Post(
        JobKind kind,
        byte[] request,
        string idempotencyKey,
        CancellationToken token
    ) =>
        Send(
            () =>
                new(HttpMethod.Post, $"v1/{JobType.Of(kind).Route}")
                {
                    Content = new ByteArrayContent(request) { Headers = { ContentType = new("application/json") } },
                    Headers = { { StudyEndpoints.IdempotencyHeader, idempotencyKey } },
                },
            async response =>
                (await Read<JobView>(response, token), response.Headers.Contains(StudyEndpoints.ReplayedHeader)),
            token
        );

    public Task<PointSetView> Upload(byte[] table, string name, string? columns, CancellationToken token)
    {
        QueryString query = QueryString.Create(nameof(name), name);
        query = columns is null ? query : query.Add(nameof(columns), columns);
        return Send<PointSetView>(
            () => new(HttpMethod.Post, $"v1/point-sets{query}") { Content = new ByteArrayContent(table) },
            token
        );
    }

    public Task<JobView> Get(Guid id, double wait, CancellationToken token) =>
        Send<JobView>(() => new(HttpMethod.Get, $"v1/jobs/{id}?wait={wait}"), token);

    public Task<JobView> Cancel(Guid id, CancellationToken token) =>
        Send<JobView>(() => new(HttpMethod.Post, $"v1/jobs/{id}/cancel"), token);

    public Task<JsonElement> Result(Guid id, CancellationToken token) =>
        Send<JsonElement>(() => new(HttpMethod.Get, $"v1/jobs/{id}/result"), token);

    /// <summary>The file appears whole or not at all.</summary>
    public Task Download(Guid id, string name, string path, CancellationToken token, QueryString options = default) =>
        Send(
            () => new(HttpMethod.Get, $"v1/jobs/{id}/files/{Uri.EscapeDataString(name)}{options}"),
            async response =>
            {
                using var file = new WholeFile(path);
                await using Stream body = await response.Content.ReadAsStreamAsync(token);
                await Copy(body, file.Stream, token);
                file.Complete();
                return true;
            },
            token
        );

    public void Dispose() => http.Dispose();

    // The client's own timeout ends with the headers.
    private async Task Copy(Stream from, Stream to, CancellationToken token)
    {
        byte[] buffer = new byte[1 << 16];
        using var stalled = CancellationTokenSource.CreateLinkedTokenSource(token);
        try
        {
            stalled.CancelAfter(StallLimit);
            while (await from.ReadAsync(buffer, stalled.Token) is > 0 and var count)
            {
                await to.WriteAsync(buffer.AsMemory(0, count), token);
                stalled.CancelAfter(StallLimit);
            }
        }
        catch (OperationCanceledException) when (!token.IsCancellationRequested)
        {
            throw new HttpIOException(
                HttpRequestError.ResponseEnded,
                $"It sent nothing for {StallLimit.TotalSeconds} s."
            );
        }
    }

    private async Task<T> Read<T>(HttpResponseMessage response, CancellationToken token)
    {
        using var whole = new MemoryStream();
        await Copy(await response.Content.ReadAsStreamAsync(token), whole, token);
        return JsonSerializer.Deserialize<T>(whole.ToArray(), StudyJson.Options)!;
    }

    private async Task<CommandException> Refusal(HttpResponseMessage response, CancellationToken token)
    {
        int status = (int)response.StatusCode;
        Problem? problem =
            response.Content.Headers.ContentType?.MediaType == Problem.MediaType
                ? await Read<Problem>(response, token)
                : null;
        string message = problem?.Errors is { } errors
            ? "The request is not valid."
                + string.Concat(errors.SelectMany(field => field.Value.Select(error => $"\n  {field.Key}: {error}")))
            : problem?.Detail ?? $"The server answered {status} {response.ReasonPhrase}. Is it an FnviService?";
        return new(
            status is 400 or 413 or 422 ? ExitCode.Invalid
                : status is 404 or 409 && problem is not null ? ExitCode.JobFailed
                : ExitCode.Unavailable,
            status == 401 ? $"{message} Put the secret in FNVI_API_KEY." : message
        );
    }

    private Task<T> Send<T>(Func<HttpRequestMessage> create, CancellationToken token) =>
        Send(create, response => Read<T>(response, token), token);

    private async Task<T> Send<T>(
        Func<HttpRequestMessage> create,
        Func<HttpResponseMessage, Task<T>> read,
        CancellationToken token
    )
    {
        try
        {
            return await Retry
                .Every(
                    TimeSpan.FromSeconds(1),
                    () => answered ? LaterLimit : FirstLimit,
                    error => error is BusyException || IsUnreachable(error, token)
                )
                .ExecuteAsync(async _ => await SendOnce(create, read, token), token);
        }
        catch (BusyException busy)
        {
            throw busy.Refusal;
        }
        catch (Exception error) when (IsUnreachable(error, token))
        {
            throw new CommandException(
                ExitCode.Unavailable,
                $"The service at {Origin} cannot be reached: {error.Message}"
            );
        }
    }

    private async Task<T> SendOnce<T>(
        Func<HttpRequestMessage> create,
        Func<HttpResponseMessage, Task<T>> read,
        CancellationToken token
    )
    {
        using HttpRequestMessage request = create();
        using HttpResponseMessage response = await http.SendAsync(
            request,
            HttpCompletionOption.ResponseHeadersRead,
            token
        );
        answered = true;
        if (response.IsSuccessStatusCode)
        {
            return await read(response);
        }

        CommandException refusal = await Refusal(response, token);
        throw (int)response.StatusCode is 429 or 502 or 503 or 504 ? new BusyException(refusal) : refusal;
    }

    private static bool IsUnreachable(Exception error, CancellationToken token) =>
        error switch
        {
            HttpRequestException or HttpIOException or JsonException => true,
            IOException { InnerException: System.Net.Sockets.SocketException } => true,
            TaskCanceledException => !token.IsCancellationRequested,
            _ => false,
        };

    /// <summary>A refusal that may not last.</summary>
    private sealed class BusyException(CommandException refusal) : Exception(refusal.Message)
    {
        public CommandException Refusal => refusal;
    }
}
