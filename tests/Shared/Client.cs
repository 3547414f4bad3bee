using System.Net.Http.Headers;
using System.Text;
using System.Text.Json.Nodes;

namespace Fnvi.Testing;

internal sealed record Answer(int Status, byte[] Bytes, HttpResponseHeaders Headers, HttpContentHeaders Content)
{
    public string Text => Encoding.UTF8.GetString(Bytes);

    public JsonNode Json => JsonNode.Parse(Bytes)!;

    public Answer Expect(int status) =>
        Status == status ? this : throw new InvalidOperationException($"Expected {status}, and got {Status}: {Text}");
}

/// <summary>
/// Speaks plain HTTP and JSON, so that it sees the contract as a user does. Requests may use ' for ".
/// </summary>
internal sealed class Client(Uri address, string? key)
{
    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = Hang.Limit };

    public Uri Address => address;

    public static string Map(int side, string more = "", double energy = 1) =>
        $"{{'system': {{'name': 'oscillators-2d'}}, 'energy': {energy}, {more} 'axes': [{{'variable': 'x', "
        + $"'count': {side}}}, {{'variable': 'px', 'count': {side}}}]}}";

    public static string Orbit(string more = "") =>
        $"{{'system': {{'name': 'oscillators-2d'}}, {more} 'energy': 1, 'start': {{'x': 0.27}}}}";

    public Client With(string? otherKey) => new(address, otherKey);

    public async Task<Answer> Send(
        HttpMethod method,
        string path,
        byte[]? body = null,
        params (string Name, string Value)[] headers
    )
    {
        using HttpResponseMessage response = await Open(method, path, body, headers);
        return new(
            (int)response.StatusCode,
            await response.Content.ReadAsByteArrayAsync(),
            response.Headers,
            response.Content.Headers
        );
    }

    public Task<Answer> Get(string path, params (string, string)[] headers) =>
        Send(HttpMethod.Get, path, null, headers);

    public Task<Answer> Post(string path, string body = "", params (string, string)[] headers) =>
        Send(HttpMethod.Post, path, Encoding.UTF8.GetBytes(body.Replace('\'', '"')), headers);

    /// <summary>The job's path.</summary>
    public async Task<string> Submit(string route, string request) =>
        (await Post($"/v1/{route}", request)).Expect(202).Headers.Location!.ToString();

    public async Task<JsonNode> Job(string job) => (await Get(job)).Expect(200).Json;

    public async Task<JsonNode> Finish(string job)
    {
        DateTime deadline = DateTime.UtcNow + Hang.Limit;
        while (true)
        {
            JsonNode state = (await Get($"{job}?wait=60")).Expect(200).Json;
            if ((bool)state["done"]!)
            {
                return state;
            }

            if (DateTime.UtcNow > deadline)
            {
                throw new TimeoutException(state.ToJsonString());
            }
        }
    }

    public async Task<JsonNode> Result(string job)
    {
        await Finish(job);
        return (await Get($"{job}/result")).Expect(200).Json;
    }

    public async Task<byte[]> File(string job, string name) => (await Get($"{job}/files/{name}")).Expect(200).Bytes;

    /// <summary>A table with no quoted field, by its headings.</summary>
    public async Task<Dictionary<string, string>[]> Rows(string job, string name)
    {
        string[][] lines =
        [
            .. Encoding.UTF8.GetString(await File(job, name)).TrimEnd('\n').Split('\n').Select(line => line.Split(',')),
        ];
        return [.. lines[1..].Select(line => lines[0].Zip(line).ToDictionary())];
    }

    /// <summary>Reads a file without keeping it, and returns its length.</summary>
    public Task<long> Drain(string job, string name) => Drain($"{job}/files/{name}");

    public async Task<long> Drain(string path)
    {
        using HttpResponseMessage response = (await Open(HttpMethod.Get, path, null, [])).EnsureSuccessStatusCode();
        await using Stream body = await response.Content.ReadAsStreamAsync();
        byte[] buffer = new byte[1 << 20];
        long length = 0;
        int read;
        while ((read = await body.ReadAsync(buffer)) > 0)
        {
            length += read;
        }

        return length;
    }

    private async Task<HttpResponseMessage> Open(
        HttpMethod method,
        string path,
        byte[]? body,
        (string Name, string Value)[] headers
    )
    {
        using var request = new HttpRequestMessage(method, new Uri(address, path))
        {
            Content = body is null ? null : new ByteArrayContent(body),
        };
        request.Headers.Authorization = key is null ? null : new("Bearer", key);
        Array.ForEach(headers, header => request.Headers.TryAddWithoutValidation(header.Name, header.Value));
        return await Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
    }
}
