FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY global.json Directory.Build.props Directory.Packages.props .editorconfig README.md ./
COPY examples examples
COPY src src
RUN dotnet publish src/FnviService -c Release --use-current-runtime --no-self-contained -o /app

# The image has no PostgreSQL of its own: set ConnectionStrings__Fnvi, and a key, since it listens beyond loopback.
FROM mcr.microsoft.com/dotnet/aspnet:10.0
COPY --from=build /app /app
ENV ASPNETCORE_URLS=http://+:5080
EXPOSE 5080
USER $APP_UID
ENTRYPOINT ["dotnet", "/app/fnvi.dll"]
CMD ["serve"]
