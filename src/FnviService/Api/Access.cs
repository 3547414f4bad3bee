using System.Threading.RateLimiting;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authorization;

namespace FnviService.Api;

/// <summary>Who may ask what, and how often. A route needs a key unless it says otherwise.</summary>
internal static class Access
{
    /// <summary>The role of an admin's key, and the policy that needs it.</summary>
    public const string Admin = "admin";

    /// <summary>The name of the request's key; empty on a service without keys.</summary>
    public static string Owner(HttpContext context) => context.User.Identity!.Name!;

    public static void AddAccess(this IServiceCollection services, Limits limits)
    {
        // AddAuthentication would also load the keys of data protection at every start, which nothing here uses.
        services
            .AddAuthenticationCore(options => options.DefaultScheme = KeyAuthentication.SchemeName)
            .AddWebEncoders()
            .AddSingleton(TimeProvider.System);
        new AuthenticationBuilder(services).AddScheme<AuthenticationSchemeOptions, KeyAuthentication>(
            KeyAuthentication.SchemeName,
            null
        );
        services
            .AddAuthorizationBuilder()
            .SetFallbackPolicy(new AuthorizationPolicyBuilder().RequireAuthenticatedUser().Build())
            .AddPolicy(Admin, policy => policy.RequireRole(Admin));

        var window = new FixedWindowRateLimiterOptions
        {
            PermitLimit = limits.RequestsPerSecond,
            Window = TimeSpan.FromSeconds(1),
        };
        var tooMany = new Problem(
            429,
            $"More than {limits.RequestsPerSecond} requests in a second, which is the limit RequestsPerSecond. "
                + "Use ?wait= in place of polling."
        );
        services.AddRateLimiter(options =>
        {
            // Requests with no valid key share one allowance, so that they cannot use up anybody's.
            options.GlobalLimiter = PartitionedRateLimiter.Create<HttpContext, string>(context =>
                RateLimitPartition.GetFixedWindowLimiter(context.User.Identity?.Name ?? "\0", _ => window)
            );
            options.OnRejected = (rejected, _) => new(tooMany.ExecuteAsync(rejected.HttpContext));
        });
    }

    /// <summary>Guards whatever no earlier middleware has answered.</summary>
    public static void UseAccess(this WebApplication app) =>
        app.UseAuthentication().UseRateLimiter().UseAuthorization();
}
