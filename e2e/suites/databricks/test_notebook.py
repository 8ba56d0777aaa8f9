# Databricks notebook source
raise SystemExit("A notebook was imported.")
